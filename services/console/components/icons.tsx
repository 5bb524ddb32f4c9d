import type { JSX } from "preact";

const ICONS = {
  start: "M4 3v10M12.5 3.5 6.5 8l6 4.5z",
  end: "M12 3v10M3.5 3.5 9.5 8l-6 4.5z",
  play: "M5 3l8 5-8 5z",
  playBack: "M11 3 3 8l8 5z",
  forward: "M6 3.5 10.5 8 6 12.5",
  back: "M10 3.5 5.5 8l4.5 4.5",
  lineForward: "M3.5 3.5 8 8l-4.5 4.5M8.5 3.5 13 8l-4.5 4.5",
  lineBack: "M12.5 3.5 8 8l4.5 4.5M7.5 3.5 3 8l4.5 4.5",
  fault: "M9 1.5 3.5 9H8l-1 5.5L12.5 7H8z",
  branch: "M4.5 2.5v11M4.5 10c0-4 7-1.5 7-7m-2.2 1.8L11.5 2.5l2.2 2.3",
  download: "M8 2.5v8M4.5 7.5 8 11l3.5-3.5M3 13.5h10",
  close: "M4 4l8 8M12 4l-8 8",
  pause: "M5.5 3.5v9M10.5 3.5v9",
  more: "M3 7.4a.6.6 0 1 0 .01 0M8 7.4a.6.6 0 1 0 .01 0M13 7.4a.6.6 0 1 0 .01 0",
  filter: "M2.5 4h11M4.5 8h7M6.5 12h3",
  search: "M7 2.5a4.5 4.5 0 1 0 .01 0M10.3 10.3l3.2 3.2",
  profile: "M2.5 4h11M2.5 8h7.5M2.5 12h3.5",
  plus: "M8 3v10M3 8h10",
};
export type IconName = keyof typeof ICONS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  );
}

export function IconButton(props: { icon: IconName; label: string; hint?: string; onClick(): void }): JSX.Element {
  const { icon, label, hint, onClick } = props;
  return (
    <button
      type="button"
      class="quiet square"
      aria-label={label}
      title={hint ? `${label} (${hint})` : label}
      onClick={onClick}
    >
      <Icon name={icon} />
    </button>
  );
}
