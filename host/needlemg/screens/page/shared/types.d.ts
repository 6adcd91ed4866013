// Declares the types that the page's JSDoc uses. `make lint-page` generates the module "api" from the server's types.
// Each screen adds its own fields to the interfaces here, and a screen that has a board defines `Instrument`.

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
/**
 * Describes a request that failed. `stale` means that another window changed the same thing, and `question` that the
 * request will be accepted once it is confirmed.
 */
type Refusal = { ok: false; error: string; answered: boolean; stale?: boolean; question?: boolean };
type Reply<Value> = { ok: true; value: Value } | Refusal;

/** Describes an element, for core/view.js to draw. */
type Description = { tag: string; props: Record<string, unknown>; children: Child[] };
type Child = Description | Element | string | number | false | null | undefined | Child[];
type Props<Tag extends keyof HTMLElementTagNameMap> = Partial<HTMLElementTagNameMap[Tag]> & {
  key?: string | number;
  attrs?: Record<string, string>;
};

type TraceView = "sweep" | "raster" | "trigger" | "cascade";
type TraceSettings = { view: TraceView; uv: number; delayMs: number } & Record<TraceView, number>;
type Filters = { high: number; low: number; notch: number };
/** Holds the settings that this browser remembers. */
interface Settings {
  steps: Record<string, Partial<TraceSettings>>;
  filters: Filters;
  volume: number;
}

/** Says how a screen wants its live signal shown and played. */
type LiveSetup = {
  /** The trace's settings are remembered under this name. */
  name: string;
  usual: Partial<TraceSettings> & { sweep: number; uv: number };
  gainsUv: number[];
  filters: Filters;
  loudestUv: number;
  /** If the user cannot choose the high-pass filter, this names the purpose for which it is fixed. */
  highPassFixedFor?: string;
  hidesUnits?: boolean;
  hidesGoodNotices?: boolean;
  /** If set, the live signal is neither drawn nor played. */
  suspended?: boolean;
};

/** Lists each kind of dialog by its name, with the data that the dialog holds. */
interface Dialogs {
  filters: unknown;
}
type Dialog = { [Name in keyof Dialogs]: { name: Name } & Dialogs[Name] }[keyof Dialogs];

type Remote = { identity: string; version?: string; loading: boolean; value?: unknown; error?: string };

interface State extends SharedState {}

interface SharedState {
  connection: "connecting" | "open" | "lost";
  /** This count goes up with each connection, which makes the page read everything again. */
  connections: number;
  instrument?: Instrument;
  remote: Record<string, Remote>;
  settings: Settings;
  /** Lists the names of the work that this window is waiting for (see `once`). */
  busy: string[];
  dialog?: Dialog;
  question?: { text: string; yes: string; answer(yes: boolean): void };
  toast?: { text: string; good: boolean };
  keyboard?: { layer: "letters" | "symbols"; shift?: boolean };
  /** While the trace is held, `held` is the instrument as it was at that moment. */
  trace: { unit?: number; colours: Map<number, string>; held?: Instrument; cursors?: boolean };
}
