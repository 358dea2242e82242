// Hooks work only with the React that renders them, so the plugin borrows Swagger UI's own. These types cover what it uses.

export type Rendered = React.JSX.Element | string | number | boolean | null | undefined | Rendered[];
export type Component<Props> = (props: Props) => Rendered;

export interface Context<T> {
  Provider: Component<{ value: T; children?: Rendered }>;
}

export interface ReactLibrary {
  Fragment: Component<{ children?: Rendered }>;
  createElement(type: unknown, props: object | null, ...children: Rendered[]): React.JSX.Element;
  createContext<T>(initial: T): Context<T>;
  useContext<T>(context: Context<T>): T;
  useEffect(effect: () => (() => void) | undefined, dependencies: unknown[]): void;
  useMemo<T>(compute: () => T, dependencies: unknown[]): T;
  useState<T>(initial?: T): [T, (next: T) => void];
}

export declare namespace React {
  namespace JSX {
    interface Element {
      readonly props: object;
    }
    type ElementType = string | Component<never>;
    type IntrinsicElements = Record<string, Record<string, unknown>>;
    interface IntrinsicAttributes {
      key?: string | number;
    }
  }
}

export let React: ReactLibrary;

export function borrowReact(library: ReactLibrary) {
  React = library;
}
