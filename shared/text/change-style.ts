// For a page that shows a change.
export const CHANGE_STYLE = `
.change { margin-bottom: 1rem; }
.change .part { border: 1px solid var(--edge); border-radius: .5rem; margin-bottom: .75rem; overflow: hidden; }
.change .where { background: var(--wash); padding: .5rem .75rem; font-size: .875rem; overflow-wrap: anywhere; }
.change .gone .where, .change .gone .where small { background: var(--bad-back); color: var(--bad); }
.change .inner { padding: .75rem; margin: 0; }
.change .inner > :last-child, .change dd:last-child { margin-bottom: 0; }
.change .text, .change td { white-space: pre-wrap; overflow-wrap: anywhere; }
.change .name { font-size: 1.15rem; font-weight: 600; margin-bottom: .5rem; }
.change .gone .name { text-decoration: line-through; }
.change del, .change ins { border-radius: .2rem; padding: 0 .15rem; -webkit-box-decoration-break: clone; box-decoration-break: clone; }
.change del { background: var(--bad-back); color: var(--bad); }
.change ins { background: var(--good-back); color: var(--good); text-decoration: none; border: 1px solid; }
.change .unseen { user-select: none; }
.change details { margin: 0; }
.change summary { color: var(--accent); padding: .4rem 0; font-size: .875rem; }
.change .part > details > summary { padding-inline: .75rem; border-top: 1px solid var(--line); }
.change table { width: 100%; border-collapse: collapse; font-size: .875rem; }
.change th, .change td { padding: .4rem .75rem; border-top: 1px solid var(--line); text-align: left; vertical-align: top; }
.change th { color: var(--soft); font-weight: 500; }
.change .cells { table-layout: fixed; }
.change .cells th:first-child { width: 3.75rem; }
.change .cells td, .change .cells th + th { padding-inline: 0 .4rem; }
.change .wide { overflow-x: auto; position: relative; }
.change .wide td { min-width: 5rem; }
.change .people { list-style: none; padding: 0; }
.change .tag { font-size: .75rem; color: var(--soft); }
.change .tag.outside { background: var(--warn-back); color: var(--warn); border: 1px solid var(--warn-line); border-radius: 1rem; padding: 0 .45rem; }
`;
