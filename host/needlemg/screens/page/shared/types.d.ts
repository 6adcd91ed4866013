// Names for the page's JSDoc. "api" is made from the server's own types by `make lint-page`.

type Routes = import("api").paths;
type Schemas = import("api").components["schemas"];

type Instrument = Schemas["InstrumentView"];
type Place = Schemas["PlaceView"];
type Study = Schemas["StudyView"];
type MuscleRow = Schemas["MuscleRow"];
type WorkingSite = Schemas["WorkingSite"];
type RestingSite = Schemas["RestingSite"];
type Unit = Schemas["UnitView"];
type Discharge = Schemas["DischargeView"];
type EditedSite = Schemas["EditorView"];
type EditedUnit = Schemas["EditorUnit"];
type Stretch = Schemas["StretchView"];
type Action = Schemas["Actions"]["actions"][number];
type Side = MuscleRow["side"];
type Step = WorkingSite["step"];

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

/** A box for text. One with `saves` sends itself; the others wait for their form's button. */
type Field = {
  key: string;
  saved: string;
  study?: Study;
  saves?: { kind: "conclusion" } | { kind: "comment"; muscle: string };
};
type Draft = {
  id: string;
  window: string;
  key: string;
  text: string;
  study?: string;
  subject?: string;
  seen: number;
  saves?: Field["saves"];
  /** A request whose answer never came. It is sent again as it was. */
  unanswered?: { id: string; text: string };
  /** The instrument has it, in revision `seen`. It is shown until the page has that revision too. */
  delivered?: boolean;
  problem?: string;
  stale?: boolean;
};

type ScopeView = "sweep" | "raster" | "trigger" | "cascade";
type StepSettings = { view: ScopeView; uv: number } & Record<ScopeView, number>;
type Filters = { high: number; low: number; notch: number };
/** What this browser remembers. */
type Settings = {
  steps: Record<string, Partial<StepSettings>>;
  filters: Filters;
  volume: number;
  examiner: string;
  protocol: string;
};

type Player = {
  title: string;
  raw: Float32Array;
  marks: [sample: number, text: string][];
  unit?: Unit;
  kinds?: Record<string, string>;
  action?: { text(seconds: number): string; run(start: number, end: number, kind: string): Promise<unknown> };
  kind: string;
  mode: "sweep" | "raster" | "cascade";
  middle: number;
  sweepMs: number;
  gainUv: number;
  delayMs: number;
  playingAt?: number;
};

type Editor = {
  address: { name: string; epoch: string };
  /** The study's latest that this window knows of. */
  revision: number;
  lost?: boolean;
  band: "sharp" | "spikes" | "wide";
  gain: number;
  middleS: number;
  spanS: number;
  cursorS: number;
  /** The doubtful place that was last gone to, from which the next is sought. */
  doubtS?: number;
  unit?: number;
  /** The keys step through the chosen unit's firings and doubtful places only. */
  alone?: boolean;
  picking?: { purpose: "reassign" | "merge"; unit: number };
  words: string;
  help?: boolean;
};

/** One that is about a study holds it as it was when the dialog opened, so it can never be about another. */
type Dialog =
  | { name: "filters" | "protocols" | "player" | "editor" }
  | { name: "clock"; chosen: number }
  | { name: "details" | "signing" | "amending" | "resuming" | "history"; study: Study }
  | { name: "grading"; study: Study; muscle: string }
  | { name: "muscle"; study: Study; renaming?: MuscleRow };

type ViewName = "examine" | "review" | "summary" | "report" | "studies";
type Chosen = { site: string; unit?: number; discharge?: number };
type Remote = { identity: string; version?: string; loading: boolean; value?: unknown; error?: string };

type State = {
  view: ViewName;
  connection: "connecting" | "open" | "lost";
  /** Goes up with each connection, after which everything is read again. */
  connections: number;
  instrument?: Instrument;
  /** The study and muscle that this window reads. Recording into another never changes it. */
  reading?: { name: string; muscle?: string };
  remote: Record<string, Remote>;
  drafts: Draft[];
  settings: Settings;
  /** The names of what this window is waiting for. */
  busy: string[];
  dialog?: Dialog;
  question?: { text: string; yes: string; answer(yes: boolean): void };
  toast?: { text: string; good: boolean };
  keyboard?: { layer: "letters" | "symbols"; shift?: boolean };
  scope: { unit?: number; delayMs: number; colours: Map<number, string>; held?: boolean; cursors?: boolean };
  pattern: NonNullable<Schemas["Patient"]["pattern"]>;
  muscleSearch: string;
  review: { of?: string; selected?: Chosen; merging?: boolean; cursors?: [number, number]; dragged?: 0 | 1 };
  report: { of?: string; signature?: number };
  list: { words: string; binned: boolean; moved: { name: string; at: number; text: string }[]; exported?: string[] };
  player?: Player;
  editor?: Editor;
};
