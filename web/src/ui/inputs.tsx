import { useSignal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useId, useRef } from "preact/hooks";
import type { Unit } from "../lib/units";
import { parseNumber } from "../lib/words";
import { Icon } from "./icon";

/** Long enough that the 1 of 120 is not planned. */
const TYPING_PAUSE_MS = 700;

export interface Labelling {
  label: string;
  help?: string;
  error?: string;
}

/** What ties a control to its label, its help and its error. */
export interface Ties {
  id: string;
  "aria-describedby": string;
  "aria-invalid": boolean;
}

export function Labelled({
  label,
  help,
  error,
  control,
}: Labelling & { control: (ties: Ties) => ComponentChildren }) {
  const id = useId();
  return (
    <div class="labelled">
      <label for={id}>{label}</label>
      {control({ id, "aria-describedby": `${id}-notes`, "aria-invalid": error !== undefined })}
      <div class="notes" id={`${id}-notes`}>
        {error !== undefined && (
          <p class="fault">
            <Icon name="error" /> {error}
          </p>
        )}
        {help && <p class="hint">{help}</p>}
      </div>
    </div>
  );
}

/** For an input that commits on Enter, on leaving, and after a pause. Until it is left, it shows what was typed. */
export function useTyping(value: string, onCommit: (text: string) => void, pauses = true) {
  const typed = useSignal<string | null>(null);
  const timer = useRef<number>(undefined);
  const commit = () => {
    clearTimeout(timer.current);
    const text = typed.value;
    typed.value = null;
    if (text !== null) onCommit(text);
  };
  return {
    value: typed.value ?? value,
    onBlur: commit,
    onKeyDown: (event: KeyboardEvent) => {
      if (event.key === "Enter") commit();
    },
    onInput: ({ currentTarget: { value: text } }: { currentTarget: { value: string } }) => {
      typed.value = text;
      clearTimeout(timer.current);
      if (pauses) timer.current = window.setTimeout(() => onCommit(text), TYPING_PAUSE_MS);
    },
  };
}

interface TextProps extends Labelling {
  value: string;
  placeholder?: string;
  unit?: string;
  isDecimal?: boolean;
  onCommit: (text: string) => void;
}

export function TextInput({ value, placeholder, unit, isDecimal, onCommit, ...labelling }: TextProps) {
  const typing = useTyping(value, onCommit);
  const control = (ties: Ties) => (
    <span class={`control ${unit === undefined ? "wide" : ""}`}>
      <input
        {...ties}
        {...typing}
        placeholder={placeholder}
        inputMode={isDecimal ? "decimal" : "text"}
        autocomplete="off"
      />
      {unit && <span class="unit">{unit}</span>}
    </span>
  );
  return <Labelled {...labelling} control={control} />;
}

interface NumberProps extends Labelling {
  /** In the stored unit. Text is what was typed and is no number. */
  value: number | string | undefined;
  /** What holds while it is empty. */
  unset: number | string;
  unit: Unit;
  /** A tablet's decimal keyboard has no minus sign. */
  isSigned?: boolean;
  onCommit: (value: number | string | null) => void;
}

export function NumberInput({ value, unset, unit, isSigned, onCommit, ...labelling }: NumberProps) {
  const digits = unit.perStored === 1 ? 12 : 4;
  const shown = (stored: number | string) =>
    typeof stored === "number" ? String(Number((stored * unit.perStored).toPrecision(digits))) : stored;
  const commit = (text: string) => {
    const number = parseNumber(text);
    if (Number.isFinite(number)) onCommit(Number((number / unit.perStored).toPrecision(12)));
    else onCommit(text.trim() || null);
  };
  const own = {
    value: shown(value ?? ""),
    placeholder: shown(unset),
    unit: unit.label,
    isDecimal: !isSigned,
  };
  return <TextInput {...labelling} {...own} onCommit={commit} />;
}

interface SelectProps extends Labelling {
  options: [value: string, text: string][];
  value: string;
  onChange: (value: string) => void;
}

export function Select({ options, value, onChange, ...labelling }: SelectProps) {
  const control = (ties: Ties) => (
    <select
      {...ties}
      class="control wide"
      value={value}
      onChange={(event) => onChange(event.currentTarget.value)}
    >
      {options.map(([option, text]) => (
        <option key={option} value={option}>
          {text}
        </option>
      ))}
    </select>
  );
  return <Labelled {...labelling} control={control} />;
}

export function Checkbox(props: {
  checked: boolean;
  onChange: (checked: boolean) => void;
  children: ComponentChildren;
}) {
  return (
    <label class="checkbox">
      <input
        type="checkbox"
        checked={props.checked}
        onChange={(event) => props.onChange(event.currentTarget.checked)}
      />
      {props.children}
    </label>
  );
}
