// What planner/views/map/ sends to the map's scripts, and what they offer one another.

// Words for each number that `roundDown` gives, by its exponential form: "5e+2".
type Labels = Record<string, string>;
type Pair = [number, number];
type Places = {x: number[]; y: number[]; names: string[]; local?: Float64Array};
type ScaleBar = {metres: number; labels: Labels};
type Theme = Record<"primary" | "ink" | "muted" | "rule" | "paper" | "panel" | "red", string>;
type Words = Record<
  | "credit" | "streetCredit" | "zoomIn" | "zoomOut" | "find" | "notFound" | "district" | "centre"
  | "place" | "town" | "site" | "showAll" | "lost" | "retry",
  string
>;

interface BaseData {
  geographic: boolean;
  bounds: [Pair, Pair];
  tiles: string | null;
  link: string;
  margin: number;
  step: number;
  theme: Theme;
  language: string;
  words: Words;
  scaleBar: ScaleBar;
}

interface Drawing {
  fill: string | null;
  line: string | null;
  width: number;
  opacity: number;
  dashed: boolean;
  onTop: boolean;
  rings: number[][];
  pieces?: {path: Path2D; box: L.Bounds}[];
}

type Backdrop = {sea: string; ground: Drawing[]; lines: Drawing[]; towns: Places};
type District = Drawing & {name: string; label: string; facts: string[][]};
type Picture = {png: string; box: [...Pair, ...Pair]; image?: HTMLImageElement};
// A column of text has `words`, and its values are places in that list.
type Fact = {header: string; values: number[]; words?: string[]; decimals?: number; isDistrict?: boolean};

interface Mark {
  label: string;
  colour: string;
  opacity: number;
  ringed: boolean;
  cell: "square" | "round" | "diamond";
  palest: number;
  darkest: number;
  weight: number;
}

interface View {
  key: string;
  title: string;
  marks: Mark[];
  legend: number[];
  slices: [string, string | number][];
  areas: Drawing[];
  picture: Picture | null;
  // The words, x, y, and the radius of a circle that they stand beside.
  labels: [string, ...Pair, number][];
  arrows: boolean;
  isAboutCentres: boolean;
  showsCentres: boolean;
  // What differs where the places merge into cells.
  afar: Partial<View> | null;
  fromAfar?: View;
  decoded?: Uint8Array[][];
}

interface Centre {
  row: number;
  badge: string;
  colour: number;
  people: number;
  failing: boolean;
  idle: boolean;
  kept: boolean;
  change: "" | "new" | "restaffed";
  rank: number;
}

interface PlanData {
  points: Places & {people: number[]; facts: Fact[]; spacing: number};
  sites: Places & {
    shared: number;
    districts: {values: number[]; words: string[]};
    arePoints: boolean;
    others: Record<string, number[]>;
  };
  views: View[];
  districts: District[];
  centres: Centre[];
  centreFacts: Fact[];
  hasBefore: boolean;
  hasRanks: boolean;
  arrows: {points: number[]; sites: number[]; outward: boolean};
  most: Record<"dots" | "closeDots" | "closePixels" | "pixelsForARank" | "badges" | "ranks" | "inAKey" | "sites", number>;
  cellPixels: number;
  palette: [string, string][];
  largest: number;
  total: number;
  amounts: Labels;
  darkest: Labels;
  scaleBar: ScaleBar;
  symbols: Record<string, string>;
  largestFirst?: Uint32Array;
}

type Visit = ["site" | "point", number, number] | ["district", string, number];
type Drawn = {arrows: number; full: number};
type Context = CanvasRenderingContext2D;
type Paint = (context: Context, bounds: L.Bounds) => void;

interface SearchList {
  word: string;
  names: string[];
  where?: (k: number) => string;
  go: (k: number) => void;
  plain?: string[];
}

interface Projection {
  local(x: number, y: number): L.Point;
  now(): {factor: number; shift: L.Point};
  corners(ring: number[]): Pair[];
  pixels(places: Places): Float64Array;
  draw(context: Context, drawings: Drawing[], view: L.Bounds, outside?: boolean): void;
}

// What a map remembers from one plan to the next.
interface State {
  theme: Theme;
  words: Words;
  scaleBar: ScaleBar;
  bounds: L.LatLngBounds;
  touched: boolean;
  projection: Projection;
  towns: Places;
  homeZoom?: number;
  fit?(bounds?: L.LatLngBounds): void;
  fitUntouched?(): void;
  drawScale?(): void;
  show?(view: string): void;
  clear?(): void;
  view?: string;
  district?: string;
  found?: L.LatLng;
  draws?: number;
  turn?: number;
  asked?: object;
  group?: L.FeatureGroup;
  url?: string;
  data?: Promise<PlanData | null>;
  warning?: L.Control;
}

type QMap = L.Map & {queuemap: State};

interface Window {
  // What was drawn last, for the browser tests.
  queuemap: object;
}

declare var QueueMap: {
  element<Tag extends keyof HTMLElementTagNameMap>(
    tag: Tag, className: string, parent?: HTMLElement, text?: string,
  ): HTMLElementTagNameMap[Tag];
  roundDown(value: number): number;
  label(labels: Labels, value: number): string;
  number(value: number, decimals: number): string;
  control(map: L.Map, position: L.ControlPosition, box: HTMLElement): L.Control;
  title(map: L.Map, title: string): void;
  Painter: new (paint: Paint, options?: L.PathOptions) => L.Path & {repaint(): void; _map?: L.Map};
  projection(map: L.Map, data: BaseData): Projection;
  base(map: QMap, data: BaseData, backdrop: Backdrop): void;
  link(map: QMap, name: string): void;
  viewButtons(views: View[], choose: (key: string) => void): HTMLElement & {mark(chosen: string): void};
  search(words: Words, lists: SearchList[]): HTMLElement;
  facts(title: string, lines: string[][], footer?: string): HTMLElement;
  fillLegend(box: HTMLElement, data: PlanData, view: View, symbols: Set<string>, people: People, drawn: Drawn): void;
  plan(group: L.FeatureGroup & {_map?: QMap}, source: PlanData | string, selected: number, visit?: Visit): void;
};
