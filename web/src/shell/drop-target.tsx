import { useSignal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import { openFiles } from "../state/importing";
import { attempt } from "../state/notices";

/** Takes files that are dropped anywhere on the page. */
export function DropTarget() {
  const isOver = useSignal(false);
  useEffect(() => {
    document.ondragover = (event) => {
      isOver.value = event.dataTransfer?.types.includes("Files") ?? false;
      if (isOver.value) event.preventDefault();
    };
    document.ondragleave = (event) => {
      if (event.relatedTarget === null) isOver.value = false;
    };
    document.ondrop = (event) => {
      const files = [...(event.dataTransfer?.files ?? [])];
      isOver.value = false;
      if (files.length === 0) return;
      event.preventDefault();
      attempt(openFiles(files));
    };
  }, []);
  return isOver.value ? <div class="drop-target">Drop it to add it to the job</div> : null;
}
