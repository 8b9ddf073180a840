// For every page. The console adds its own layout to this.
export const STYLE = `
:root { color-scheme: light dark; --page: #f7f8fa; --card: #fff; --wash: #f1f3f6; --text: #1b2028; --soft: #59626f;
  --line: #e0e4e9; --edge: #c3c9d2; --accent: #2155cd; --accent-back: #e8eefc; --on-accent: #fff; --good: #17683a;
  --good-back: #e4f4ea; --bad: #b0261e; --bad-back: #fdebe9; --warn: #754600; --warn-back: #fff6e0; --warn-line: #efd69a; }
@media (prefers-color-scheme: dark) {
  :root { --page: #101317; --card: #181c22; --wash: #21262e; --text: #e7eaee; --soft: #a0a9b6; --line: #2c333c;
    --edge: #49525f; --accent: #8db4ff; --accent-back: #1c2a45; --on-accent: #0d1626; --good: #7bd39a; --good-back: #15301f;
    --bad: #ff9b93; --bad-back: #3c1b19; --warn: #ffd083; --warn-back: #2d2410; --warn-line: #5a4619; }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0; background: var(--page); color: var(--text); overflow-wrap: break-word;
  font: .9375rem/1.5 -apple-system, BlinkMacSystemFont, "Segoe UI", Inter, Roboto, "Noto Sans", Arial, sans-serif; }
body > header, main { max-width: 38rem; margin: 0 auto; padding: 1rem; }
body > header { display: flex; gap: 1rem; align-items: center; padding: clamp(1rem, 5vw, 2.5rem) 1rem 0; }
.brand { display: flex; gap: .5rem; align-items: center; margin-right: auto; font-weight: 600; font-size: 1rem; }
.brand svg { width: 1.5rem; height: 1.5rem; fill: var(--accent); }
.brand path { fill: none; stroke: var(--on-accent); stroke-width: 2.2; stroke-linecap: round; stroke-linejoin: round; }
.card { background: var(--card); border: 1px solid var(--line); border-radius: .6rem; padding: clamp(1rem, 4vw, 1.5rem); margin: 0 0 1rem; }
.card > :last-child, .warning > :last-child { margin-bottom: 0; }
h1 { font-size: 1.4rem; font-weight: 600; line-height: 1.25; letter-spacing: -.01em; margin: 0 0 1rem; }
h2, h3 { font-size: 1rem; font-weight: 600; margin: 1.25rem 0 .5rem; }
h2:first-child, h3:first-child { margin-top: 0; }
strong { font-weight: 600; }
p, ul, ol, dl, figure, details { margin: 0 0 .75rem; }
ul, ol { padding-left: 1.2rem; }
a { color: var(--accent); text-underline-offset: .15em; }
code { font: .88em/1.6 ui-monospace, SFMono-Regular, Menlo, Consolas, monospace; }
small, .soft, dt, figcaption { color: var(--soft); }
small, dt, figcaption { display: block; font-size: .8125rem; }
dt::first-letter { text-transform: uppercase; }
dd { margin: 0 0 .6rem; }
dd ul { margin: 0; }
summary { cursor: pointer; }
button, .button, input, select { font: inherit; font-size: .875rem; line-height: 1.325rem; padding: .4rem .8rem; min-height: 2.25rem; max-width: 100%;
  border-radius: .4rem; border: 1px solid var(--edge); background: var(--card); color: var(--text); }
button, .button { font-weight: 500; cursor: pointer; text-decoration: none; display: inline-block; white-space: nowrap; flex: none; }
button:hover, .button:hover { background: var(--wash); }
input, select { padding-inline: .6rem; }
[type=checkbox], [type=radio] { min-height: 0; width: 1rem; height: 1rem; margin: 0 .4rem 0 0; vertical-align: -.15em; accent-color: var(--accent); }
::placeholder { color: var(--soft); opacity: 1; }
fieldset { border: 0; margin: 0 0 .75rem; padding: 0; min-width: 0; }
legend { padding: 0; margin-bottom: .15rem; font-size: .8125rem; color: var(--soft); }
.boxes label { display: flex; gap: .2rem; align-items: center; padding: .15rem 0; }
.boxes input { flex: none; }
.primary, .primary:hover { background: var(--accent); border-color: var(--accent); color: var(--on-accent); }
.primary:hover { filter: brightness(1.1); }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
.actions { display: flex; flex-wrap: wrap; gap: .5rem; margin-top: 1.25rem; }
.copy { display: flex; gap: .5rem; align-items: center; margin-bottom: .75rem; }
.copy code { flex: 1; min-width: 0; padding: .5rem .75rem; background: var(--wash); border-radius: .4rem; user-select: all;
  white-space: nowrap; overflow-x: auto; scrollbar-width: thin; text-overflow: ellipsis; }
.copy code:hover, .copy code:focus { text-overflow: clip; }
#auth-code { white-space: normal; word-break: break-all; }
.warning { background: var(--warn-back); color: var(--warn); border: 1px solid var(--warn-line); padding: .75rem 1rem; border-radius: .5rem; margin-bottom: 1rem; }
.warning p { margin-bottom: .25rem; }
.files { list-style: none; padding: 0; }
.files li { padding: .6rem 0; border-bottom: 1px solid var(--line); overflow-wrap: anywhere; }
.files small { display: block; }
.files .warning { margin: .5rem 0 0; }
.quoted { border-left: 3px solid var(--line); padding-left: 1rem; margin-bottom: 1rem; overflow-wrap: anywhere; }
.quoted p { margin-bottom: .25rem; }
pre { font: .8125rem/1.5 ui-monospace, SFMono-Regular, Menlo, Consolas, monospace; white-space: pre-wrap; margin: .2rem 0 0;
  padding: .6rem .75rem; background: var(--wash); border-radius: .4rem; }
time, .word { white-space: nowrap; }
.address { display: inline-block; max-width: 100%; vertical-align: top; text-decoration: inherit; }
.unseen { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); white-space: nowrap; }
@media (pointer: coarse) { input, select { font-size: 1rem; } }
`;
