// The generated message types, as the rest of the code uses them.
import type * as parts from "../protocol/ge636/v1/image.js";

/** A message with every field present, except those that its proto marks `optional`. */
export type Whole<T> = T extends readonly (infer Item)[]
  ? Whole<Item>[]
  : T extends Uint8Array
    ? T
    : T extends object
      ? { [Field in keyof T]: Whole<Exclude<T[Field], undefined>> }
      : T;

export type Adjustment = parts.Adjustment;
export type Configuration = parts.Configuration;
export type Counts = parts.Counts;
export type Holding = parts.Holding;
export type ImageMessage = Whole<parts.Image>;
export type Origin = parts.Origin;
export type PageName = parts.PageName;
export type Problem = parts.Problem;
export type Question = parts.Question;
export type Redirection = parts.Redirection;
export type Reply = Whole<parts.Reply>;
export type Segment = parts.Segment;
export type SegmentLength = parts.SegmentLength;
export type SegmentName = parts.SegmentName;
export type Settings = parts.Settings;
export type SharedFile = parts.SharedFile;
export type Site = Whole<parts.Site>;
export type SnappedLink = parts.SnappedLink;
export type Version = parts.Version;
export type Want = Whole<parts.Want>;
export type WhatIfSettings = parts.WhatIf;
export type Words = parts.Words;
