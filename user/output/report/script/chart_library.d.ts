// The part of Chart.js 3 that the pages use. Debian's package has no types, and the library is
// loaded as a script of its own, so it is a global.

declare namespace Chart {
  interface Point { x: number; y: number }
  interface Dataset { label: string; data: Point[]; stepped?: boolean | 'after'; hidden?: boolean }
  interface Axis {
    min?: number;
    max?: number;
    beginAtZero?: boolean;
    ticks?: {callback(value: number): string; stepSize?: number; maxRotation: number; includeBounds: boolean};
  }
  interface Plugin { id: string; beforeDraw(chart: Chart): void; afterDraw(chart: Chart): void }
  interface Scale { getPixelForValue(value: number): number; getValueForPixel(pixel: number): number }
}

declare class Chart {
  constructor(canvas: HTMLElement,
              config: {type: 'line'; data: {datasets: Chart.Dataset[]}; plugins: Chart.Plugin[]; options: object});
  ctx: CanvasRenderingContext2D;
  chartArea: {left: number; right: number; top: number; height: number};
  scales: {x: Chart.Scale; y: Chart.Scale};
  canvas: HTMLCanvasElement;
  data: {datasets: Chart.Dataset[]};
  draw(): void;
  destroy(): void;
}
