// What bridge.rs gives the scripts of this folder. They are joined into one function, and so share a scope.

/** A value from gen: a scalar, or its kind and handle. A date adds its time, its offset and its text. */
type Given = undefined | null | boolean | number | string | [number, number, number, string, string];

/** A value for gen: a scalar, or its kind and then its parts. */
type Taken = undefined | null | boolean | number | string | Taken[];

type Include = (path: string, data?: unknown) => unknown;

type Compiled = (locals: object, include: Include, tools: unknown[]) => unknown;

/** Templates are numbered within a render. The one being rendered is 0, as is the handle of its model. */
declare const host: {
  /** Undefined if the map has no such key. */
  field(handle: number, key: string): Given;
  item(handle: number, position: number): Given;
  length(handle: number): number;
  keys(handle: number): string[];
  global(name: string): Given;
  /** The number of the template at `path`. */
  include(from: number, path: string, depth: number): number;
  /** The result makes the template's function, with the names of its `this` in scope. */
  compile(template: number): (this: object) => Compiled;
  /** Notes that a `throw` at this offset may come next. */
  mark(template: number, offset: number): void;
  /** Whether gen has a function of this name, and the template calls it. */
  hasFunction(template: number, name: string): boolean;
  call(template: number, name: string, values: Taken[]): Given;
  /** Throws if a value may not be nested this deeply. */
  checkNesting(depth: number): void;
  /** Throws if an output may not be this long. */
  checkSize(length: number): void;
  /** Throws if the scripts of this output have used up their time. */
  checkTime(): void;
  warn(message: string): void;
  /** In milliseconds. The render is then never reused. */
  now(): number;
  markVolatile(): void;
  /** The milliseconds by which a zone, or else the site's, is ahead of UTC at `time`. */
  zoneOffset(time: number, zone: string | undefined): number;
};
