// Names for the page's JSDoc. "api" is made from the server's own types by `make lint-page`.
// Each screen adds its own fields to the interfaces here, and one that has a board says what its `Instrument` is.

type Routes = import("api").paths;
type Schemas = import("api").components["schemas"];

type Action = Schemas["Actions"]["actions"][number];

type RouteWith<Method extends string> = {
  [Path in keyof Routes]: Routes[Path] extends Record<Method, object> ? Path : never;
}[keyof Routes];
type Given<Part> = [NonNullable<Part>] extends [never] ? unknown : NonNullable<Part>;
type Address<Operation> = Operation extends { parameters: { path?: infer Path; query?: infer Query } }
  ? Given<Path> & Given<Query>
  : never;
type Sent<Operation> = Operation extends { requestBody?: { content: { "application/json": infer Json } } }
  ? Json
  : never;
type Answer<Operation> = Operation extends { responses: { 200: { content: { "application/json": infer Json } } } }
  ? Json
  : never;
/** `stale`: another window changed the same thing. `question`: it will be taken once it is confirmed. */
type Refusal = { ok: false; error: string; answered: boolean; stale?: boolean; question?: boolean };
type Reply<Value> = { ok: true; value: Value } | Refusal;

/** A description of an element. See core/view.js. */
type Description = { tag: string; props: Record<string, unknown>; children: Child[] };
type Child = Description | Element | string | number | false | null | undefined | Child[];
type Props<Tag extends keyof HTMLElementTagNameMap> = Partial<HTMLElementTagNameMap[Tag]> & {
  key?: string | number;
  attrs?: Record<string, string>;
};

type TraceView = "sweep" | "raster" | "trigger" | "cascade";
type TraceSettings = { view: TraceView; uv: number; delayMs: number } & Record<TraceView, number>;
type Filters = { high: number; low: number; notch: number };
/** What this browser remembers. */
interface Settings {
  steps: Record<string, Partial<TraceSettings>>;
  filters: Filters;
  volume: number;
}

/** How a screen wants its live signal shown and played. */
type LiveSetup = {
  /** The trace's settings are remembered under it. */
  name: string;
  usual: Partial<TraceSettings> & { sweep: number; uv: number };
  gainsUv: number[];
  filters: Filters;
  loudestUv: number;
  /** What the high-pass filter is fixed for, if the user cannot choose it. */
  highPassFixedFor?: string;
  hidesUnits?: boolean;
  hidesGoodNotices?: boolean;
  /** It is neither drawn nor played. */
  suspended?: boolean;
};

/** Each kind of dialog by its name, with what it holds. */
interface Dialogs {
  filters: unknown;
}
type Dialog = { [Name in keyof Dialogs]: { name: Name } & Dialogs[Name] }[keyof Dialogs];

type Remote = { identity: string; version?: string; loading: boolean; value?: unknown; error?: string };

interface State extends SharedState {}

interface SharedState {
  connection: "connecting" | "open" | "lost";
  /** Goes up with each connection, after which everything is read again. */
  connections: number;
  instrument?: Instrument;
  remote: Record<string, Remote>;
  settings: Settings;
  /** The names of what this window is waiting for. */
  busy: string[];
  dialog?: Dialog;
  question?: { text: string; yes: string; answer(yes: boolean): void };
  toast?: { text: string; good: boolean };
  keyboard?: { layer: "letters" | "symbols"; shift?: boolean };
  /** While the trace is held, `held` is the instrument as it was at that moment. */
  trace: { unit?: number; colours: Map<number, string>; held?: Instrument; cursors?: boolean };
}
