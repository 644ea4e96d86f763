import { useEffect } from "preact/hooks";
import { deleteSelected } from "../state/editing";
import { redo, undo } from "../state/job";
import { resetView, step, tool } from "../state/view";

function actionFor({ key, ctrlKey, metaKey, shiftKey }: KeyboardEvent): (() => void) | undefined {
  if (key === "Escape") return resetView;
  if (step.value !== "plan" || tool.value) return undefined;
  if (!ctrlKey && !metaKey) return key === "Delete" || key === "Backspace" ? deleteSelected : undefined;
  return { z: shiftKey ? redo : undo, y: redo }[key.toLowerCase()];
}

/** The keys that work anywhere but in a text box or a dialog. */
export function useShortcuts(): void {
  useEffect(() => {
    document.addEventListener("keydown", (event) => {
      if (event.target instanceof Element && event.target.closest("input, textarea, select, dialog")) return;
      const action = actionFor(event);
      if (action) event.preventDefault();
      action?.();
    });
  }, []);
}
