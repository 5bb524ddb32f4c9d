import type { Event } from "./event.js";
import type { ImageMessage, Settings } from "./messages.js";

/** Immutable values by their SHA-256, in hex. Whoever runs the rules has fetched every blob that they may ask for. */
export interface Blobs {
  get(hash: string): Uint8Array | undefined;
}

const NONE: readonly string[] = [];

/** The blobs that an event names. */
export function blobsNamedBy(event: Event): readonly string[] {
  switch (event.type) {
    case "ProcessLoaded":
    case "AddressSpaceCreated":
      return blobsOfImage(event.body.image);
    case "ChangeApplied":
      return event.body.change?.$case === "madeKnown" ? present(event.body.change.value.blob) : NONE;
    case "SegmentMadeKnown":
      return present(event.body.segment.blob);
    case "SegmentFound":
    case "SegmentInstalled":
      return present(event.body.version.blob);
    case "PageFault":
    case "PageWanted":
      return event.body.shared ? present(event.body.shared.blob) : NONE;
    case "SupervisorCalled":
      return event.body.placeShared ? present(event.body.placeShared.blob) : NONE;
    case "FileOpened":
      return present(event.body.file.blob);
    case "ProcessCreated":
      return [
        ...present(event.body.first?.blob, event.body.supervisor?.blob),
        ...blobsOfImage(event.body.image),
        ...(event.body.origin?.copies.map((copy) => copy.blob) ?? NONE),
      ];
    default:
      return NONE;
  }
}

function blobsOfImage(image: ImageMessage | undefined): string[] {
  if (!image) return [];
  return [...image.segments.flatMap((segment) => present(segment.blob)), ...blobsOfSettings(image.settings)];
}

export function blobsOfSettings({ whatIf }: Settings): readonly string[] {
  return whatIf ? [whatIf.recording, ...whatIf.objects] : NONE;
}

function present(...hashes: (string | undefined)[]): string[] {
  return hashes.filter((hash): hash is string => Boolean(hash));
}
