import { signal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { Button } from "./buttons";

/** It is open for as long as it is rendered. */
export function Dialog(props: { title: string; onClose: () => void; children: ComponentChildren }) {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    // Closing it gives the focus back to where it was.
    return () => element?.close();
  }, []);
  return (
    <dialog ref={dialog} aria-labelledby={id} onCancel={props.onClose}>
      <div class="row">
        <h2 id={id} class="grow">
          {props.title}
        </h2>
        <Button icon="close" look="quiet" label="Close" onClick={props.onClose} />
      </div>
      {props.children}
    </dialog>
  );
}

interface Question {
  title: string;
  text: string;
  /** What the button that agrees says. */
  verb: string;
  onConfirm: () => void;
}

const question = signal<Question | null>(null);

export function ask(asked: Question): void {
  question.value = asked;
}

export function Confirmation() {
  if (!question.value) return null;
  const { title, text, verb, onConfirm } = question.value;
  const close = () => (question.value = null);
  const confirm = () => {
    close();
    onConfirm();
  };
  return (
    <Dialog title={title} onClose={close}>
      <p>{text}</p>
      <div class="row end">
        <Button onClick={close}>Cancel</Button>
        <Button look="primary" onClick={confirm}>
          {verb}
        </Button>
      </div>
    </Dialog>
  );
}
