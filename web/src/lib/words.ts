// Numbers and messages as people read them.

/** Rounded down, so that 100 % means all. */
export function percent(share: number, decimals = 0): string {
  const scale = 10 ** decimals;
  return `${Math.floor(share * 100 * scale + 1e-3) / scale} %`;
}

/** Such as 4:05 or 1:04:05. */
export function clock(time_s: number): string {
  const whole = Math.max(0, Math.round(time_s));
  const two = (part: number) => String(part).padStart(2, "0");
  const minutes = Math.floor(whole / 60);
  const start = minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${two(minutes % 60)}`;
  return `${start}:${two(whole % 60)}`;
}

export function duration(time_s: number): string {
  if (time_s < 59.5) return `${Math.round(time_s)} s`;
  const minutes = Math.round(time_s / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? "" : "s"}`;

export const sum = (numbers: number[]): number => numbers.reduce((total, each) => total + each, 0);

/** Accepts a decimal comma, as a tablet's keyboard may offer no point. NaN if it is no number. */
export function parseNumber(text: string): number {
  const isAmbiguous = /^[1-9]\d*,\d{3}$/.test(text.trim());
  return text.trim() === "" || isAmbiguous ? NaN : Number(text.replace(",", "."));
}
