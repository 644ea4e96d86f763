import type { ComponentChildren } from "preact";
import { Icon, type IconName } from "./icon";

interface ButtonProps {
  onClick?: () => void;
  icon?: IconName;
  look?: "primary" | "danger" | "quiet";
  /** What a screen reader says, where the text alone is not enough. */
  label?: string;
  disabled?: boolean;
  pressed?: boolean;
  submits?: boolean;
  children?: ComponentChildren;
}

export function Button({ onClick, icon, look, label, disabled, pressed, submits, children }: ButtonProps) {
  return (
    <button
      type={submits ? "submit" : "button"}
      class={`button ${look ?? ""} ${children === undefined ? "bare" : ""}`}
      aria-label={label}
      aria-pressed={pressed}
      title={label}
      disabled={disabled}
      onClick={onClick}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

interface SegmentsProps<T> {
  label: string;
  options: [value: T, text: string][];
  value: T | undefined;
  onChange: (value: T) => void;
}

/** One of a few options, all in view. */
export function Segments<T>({ label, options, value, onChange }: SegmentsProps<T>) {
  return (
    <div class="segments" role="group" aria-label={label}>
      {options.map(([option, text]) => (
        <button key={text} type="button" aria-pressed={option === value} onClick={() => onChange(option)}>
          {text}
        </button>
      ))}
    </div>
  );
}

export function pickFiles(onPicked: (files: File[]) => void, accept = ""): void {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: !accept, accept });
  input.onchange = () => onPicked([...(input.files ?? [])]);
  input.click();
}
