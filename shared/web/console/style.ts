// The console's layout, on top of the style that every page has.
export const CONSOLE_STYLE = `
body { display: grid; min-height: 100vh; grid-template: auto 1fr / minmax(0, 1fr) 13.5rem minmax(0, 58rem) minmax(0, 1fr); }
body > header { grid-column: 1 / -1; max-width: none; margin: 0; padding: .6rem max(1.75rem, 50% - 34rem); font-size: .875rem;
  background: var(--card); border-bottom: 1px solid var(--line); }
nav { grid-column: 2; align-self: start; position: sticky; top: 0; padding: 1.75rem 1rem; font-size: .875rem; }
nav ul, .rows, .chart ol { list-style: none; margin: 0; padding: 0; }
nav p { margin: 1.25rem .75rem .35rem; font-size: .75rem; font-weight: 600; color: var(--soft); }
nav a { display: flex; gap: .6rem; align-items: center; padding: .45rem .75rem; border-radius: .4rem; color: inherit; text-decoration: none; white-space: nowrap; }
nav a:hover { background: var(--wash); }
nav a[aria-current] { background: var(--accent-back); color: var(--accent); font-weight: 600; }
main { grid-column: 3; max-width: none; min-width: 0; margin: 0; padding: 2rem 1.75rem 2rem 1.25rem; }
footer { margin-top: 2rem; }
.icon { width: 1rem; height: 1rem; flex: none; fill: none; stroke: currentColor; stroke-width: 1.4; stroke-linecap: round; stroke-linejoin: round; }
.back { display: inline-flex; gap: .2rem; align-items: center; max-width: 100%; margin-bottom: .5rem; font-size: .875rem; text-decoration: none; overflow-wrap: anywhere; }
.top, .head { display: flex; flex-wrap: wrap; gap: .5rem 1rem; justify-content: space-between; align-items: baseline; }
.top { align-items: start; margin-bottom: 1.5rem; }
.top > div, .grow { flex: 1 1 15rem; min-width: 0; }
.top h1, .head h2, .grow p, .notice p, .empty p { margin: 0; }
.top p { margin: .3rem 0 0; }
.head { margin-bottom: .6rem; }
.head > a { font-size: .875rem; }
section { margin-bottom: 2rem; }
.clip, .clip .address { display: block; min-width: 0; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.card { padding: 1.1rem 1.25rem; }
.narrow { max-width: 38rem; }
.badge { display: inline-block; padding: .1rem .55rem; border-radius: 1rem; font-size: .75rem; font-weight: 500; letter-spacing: 0; white-space: nowrap; vertical-align: middle; }
.plain { background: var(--wash); color: var(--soft); }
.good { background: var(--good-back); color: var(--good); }
.bad { background: var(--bad-back); color: var(--bad); }
.warn { background: var(--warn-back); color: var(--warn); }
.danger { color: var(--bad); }
.danger.primary { background: var(--bad); border-color: var(--bad); color: var(--on-accent); }
.notice { display: flex; gap: .6rem; padding: .75rem 1rem; border-radius: .5rem; margin-bottom: 1.5rem; }
.notice p { min-width: 0; }
.notice .icon { margin-top: .2rem; }
.empty { text-align: center; padding-block: 1.75rem; }
.empty .icon { width: 1.5rem; height: 1.5rem; color: var(--soft); stroke-width: 1.1; }
.rows, .table { background: var(--card); border: 1px solid var(--line); border-radius: .6rem; overflow: hidden; }
.rows > li { display: flex; gap: .9rem; align-items: center; padding: .7rem 1.25rem; }
.rows > li + li { border-top: 1px solid var(--line); }
.rows > li > .icon { color: var(--soft); width: 1.15rem; height: 1.15rem; }
#approvals .rows { border-color: var(--warn-line); }
#approvals .icon { color: var(--warn); }
details[open] > summary { margin-bottom: .75rem; }
#set-up h3 { margin: .4rem 0 0; font-size: inherit; }
#set-up p { margin: .5rem 0; }
.steps { margin-bottom: 0; }
.clients { display: grid; grid-template-columns: 7rem minmax(0, 1fr); gap: .6rem 1rem; align-items: center; margin: 1rem 0 .5rem; }
.clients dt { font-size: inherit; font-weight: 500; color: inherit; }
.clients dd, .clients .copy { margin: 0; }
.facts { display: flex; flex-wrap: wrap; gap: .75rem 2.5rem; margin-bottom: 2rem; }
.facts > div { min-width: 0; }
.facts dd { margin: 0; }
.facts .whole { flex-basis: 100%; }
.facts .copy { margin: .2rem 0 0; }
[popover] { width: min(30rem, 100% - 2rem); margin: auto; color: inherit; box-shadow: 0 1rem 3rem #0004; }
[popover] ul { list-style: disc; }
[popover]::backdrop { background: #0007; }
table { width: 100%; table-layout: fixed; border-collapse: collapse; font-size: .875rem; }
th, td { text-align: left; font-weight: 400; padding: .6rem 0 .6rem 1.25rem; border-top: 1px solid var(--line); }
tr > :last-child { padding-right: 1.25rem; }
thead th { border: 0; background: var(--wash); color: var(--soft); font-size: .8125rem; font-weight: 500; white-space: nowrap; padding-block: .45rem; }
thead th:first-child { width: 46%; }
td small { display: inline; }
th a { font-weight: 500; text-decoration: none; }
th a:hover { text-decoration: underline; }
.feed p a { font-weight: 600; color: inherit; text-decoration-color: var(--edge); }
.feed p a:hover { color: var(--accent); }
.filters { display: flex; flex-wrap: wrap; gap: .75rem; align-items: end; margin-bottom: 1rem; }
.filters > .field { flex: 1 1 9rem; min-width: 0; }
.filters > .field:has([placeholder]) { flex-basis: 40%; }
.field label { display: block; font-size: .8125rem; font-weight: 500; margin-bottom: .2rem; }
.field input, .field select { width: 100%; height: 2.25rem; text-overflow: ellipsis; }
.filters .actions { flex-basis: 100%; margin: .1rem 0 0; align-items: center; font-size: .875rem; }
.filters > .whole { flex-basis: 100%; min-width: 0; margin: 0; font-size: .875rem; }
.presets { display: flex; flex-wrap: wrap; gap: .25rem; margin-left: auto; }
.presets button, .tabs a { border: 0; background: none; color: var(--soft); padding: .35rem .65rem; border-radius: .4rem; font-weight: 500; }
.presets [aria-pressed=true], .tabs [aria-current] { background: var(--accent-back); color: var(--accent); }
.tabs { display: flex; gap: .25rem; margin-bottom: .75rem; font-size: .875rem; }
.tabs a { text-decoration: none; }
#about-file, #meaning .table { margin-bottom: 1rem; }
#meaning thead th:first-child { width: 36%; color: var(--text); font-weight: 600; }
#meaning .field { flex-basis: 14rem; }
#rules .warning { margin-top: 1rem; }
#rules .number { min-width: 1rem; }
#rules li:target { background: var(--accent-back); }
#actions .button { min-width: 6.5rem; text-align: center; }
#sync { font-size: .875rem; margin-bottom: 1.25rem; }
#sync .badge { margin-right: .25rem; }
.pager { justify-content: center; }
.chart ol { display: flex; gap: 3px; margin: .5rem 0 .25rem; border-bottom: 1px solid var(--edge); }
.chart li { flex: 1; min-width: 0; }
.chart svg { display: block; width: 100%; height: 4.5rem; fill: var(--accent); opacity: .8; }
.chart a:hover svg { opacity: 1; background: var(--wash); }
.chart figcaption, .axis { display: flex; justify-content: space-between; gap: 1rem; }
.axis.each { gap: 3px; }
.axis.each span { flex: 1; text-align: center; white-space: nowrap; font-size: .75rem; }
.chart strong { color: var(--text); }
.feed h2, .feed h3 { font-size: .8125rem; color: var(--soft); margin: 1.25rem 0 .4rem; }
.head + .feed > :first-child { margin-top: 0; }
.feed li { align-items: baseline; font-size: .875rem; }
.feed li > time, .number { color: var(--soft); font-size: .8125rem; font-variant-numeric: tabular-nums; flex: none; }
.marks { display: flex; gap: .35rem .5rem; align-items: baseline; flex: none; }
.marks:empty { display: none; }
.ways { display: flex; flex-wrap: wrap; gap: .5rem; justify-content: end; }
.grow > small + small { display: block; }
.feed .kept { margin-top: .6rem; }
.kept .head { margin-bottom: .4rem; }
.kept h3 { font-size: 1rem; }
.kept h3 time { color: var(--soft); font-weight: 400; }
.grow .kept > p, .kept .grow > p, .kept details > p { margin: .5rem 0; }
.kept .links a { font-weight: 400; margin-right: .75rem; }
#since { max-width: 100%; }
@media (max-width: 52rem) {
  body { display: block; }
  body > header { padding-inline: 1rem; }
  nav { position: static; display: flex; flex-wrap: wrap; padding: 0 .5rem; background: var(--card); border-bottom: 1px solid var(--line); font-size: .8125rem; }
  nav ul { display: flex; }
  nav p, nav .icon { display: none; }
  nav a { padding: .7rem .4rem; border-radius: 0; }
  nav a[aria-current] { background: none; box-shadow: inset 0 -2px var(--accent); font-weight: 500; }
  main { padding: 1.25rem 1rem; }
}
@media (max-width: 36rem) {
  h1 { font-size: 1.2rem; }
  .card, .rows > li { padding-inline: .9rem; }
  body > header .brand span, .rows > li > .icon, .dot { display: none; }
  small:has(.dot) > span:not(.dot) { display: block; }
  #approvals li { flex-wrap: wrap; gap: .6rem; }
  .chart figcaption { display: block; }
  .chart .word { display: block; }
  .clients { display: block; }
  .clients dd { margin: .2rem 0 .8rem; }
  .filters > .field { flex-basis: 8rem; }
  .filters > .field:has([placeholder]) { flex-basis: 100%; }
  .filters.inline > .field { flex-basis: 10rem; }
  .presets { margin: 0; }
  .feed li { display: grid; grid-template-columns: auto minmax(0, 1fr); gap: .35rem .75rem; }
  .marks { grid-column: 2; flex-wrap: wrap; }
  :where(.table) thead { display: none; }
  :where(.table) table, :where(.table) tbody { display: block; }
  :where(.table) tr { display: flex; flex-wrap: wrap; gap: .25rem 1rem; align-items: baseline; padding: .7rem .9rem; }
  :where(.table) tr + tr { border-top: 1px solid var(--line); }
  :where(.table) th, :where(.table) td, :where(.table) tr > :last-child { border: 0; padding: 0; min-width: 0; }
  :where(.table) tbody th { flex-basis: 100%; }
  :where(.table) td:empty { display: none; }
  :where(.table) td::before { content: attr(data-label) " "; color: var(--soft); font-size: .8125rem; }
  #meaning td { flex-basis: 100%; }
  #meaning td::before { display: inline-block; width: 6.5rem; }
}
`;
