import { type Html, html } from '../../text/html.ts';

/** Strokes on a grid of 16 by 16. */
const PATHS = {
  home: 'M2.5 7 8 2.5 13.5 7v6.5h-4v-4h-3v4h-4z',
  pulse: 'M1.5 8h3L6.5 3l3 10 2-5h3',
  people:
    'M6 7.5a2.5 2.5 0 1 0 0-5 2.5 2.5 0 0 0 0 5M1.5 13.5c0-5 9-5 9 0M10.5 3c2.5.5 2.5 3.5 0 4M12 9.8c1.5.5 2.5 1.7 2.5 3.7',
  list: 'M6 4h8M6 8h8M6 12h8M2.5 4H3M2.5 8H3M2.5 12H3',
  shield: 'M8 1.8 13.5 4v4c0 3-2.5 5.3-5.5 6.3C5 13.3 2.5 11 2.5 8V4zM5.8 8l1.6 1.6 2.9-3.2',
  device: 'M3 3.5h10v7H3zM1.5 13h13',
  plug: 'M6 1.5V5m4-3.5V5M4 5h8v2.5a4 4 0 0 1-8 0zM8 11.5v3',
  lent: 'M4 2.5v7h9M10 6.5l3 3-3 3',
  clock: 'M8 14A6 6 0 1 0 8 2a6 6 0 0 0 0 12M8 4.8V8l2.2 1.5',
  file: 'M3.5 1.8h6l3 3v9.4h-9zM9 2v3.3h3.3',
  check: 'm3 8.5 3.3 3.3L13 4.5',
  search: 'M7 11.5a4.5 4.5 0 1 0 0-9 4.5 4.5 0 0 0 0 9M10.3 10.3 14 14',
  back: 'M10 3.5 5.5 8l4.5 4.5',
};

export type IconName = keyof typeof PATHS;

export const icon = (name: IconName): Html =>
  html`<svg class="icon" viewBox="0 0 16 16" aria-hidden="true"><path d="${PATHS[name]}"/></svg>`;
