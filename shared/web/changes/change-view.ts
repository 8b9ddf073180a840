// A change on a page: before it is approved, and in the activity once it is made.
import type { Change, Part, PartOf, Span } from '../../broker/changes/change.ts';
import { counted } from '../../broker/changes/outline.ts';
import { type Html, html } from '../../text/html.ts';
import { claimed } from '../pages/parts.ts';
import { added, foldedList, foldedText, inLines, removed } from './folding.ts';
import { draftView, eventView, type Viewing } from './personal.ts';

const ROLES = new Map(
  Object.entries({
    reader: 'can view',
    commenter: 'can comment',
    writer: 'can edit',
    fileOrganizer: 'can edit, move and delete',
    organizer: 'can manage the shared drive',
    owner: 'becomes the owner, and can take your access away',
  }),
);

const REMOVALS = new Map(Object.entries({ INBOX: 'Moves out of your inbox', UNREAD: 'Marks as read' }));

const box = (where: Html, content: Html | false, isGone = false): Html =>
  html`<div class="part${isGone && ' gone'}"><div class="where">${where}</div>${content}</div>`;

function spanView({ mark, text }: Span): Html {
  if (mark === 'kept') return inLines(text);
  // A change to nothing but the ends of paragraphs would not show.
  return foldedText(text.trim() ? text : text.replaceAll('\n', '¶\n'), { added, removed }[mark]);
}

function passageView({ heading, place, spans, isSuggestion }: PartOf<'text'>): Html {
  const size = (mark: Span['mark']): number =>
    spans.reduce((sum, span) => sum + (span.mark === mark ? span.text.length : 0), 0);
  const sizes = (['removed', 'added'] as const).flatMap((mark) =>
    size(mark) > 0 ? `${counted(size(mark), 'character')} ${mark}` : [],
  );
  const where = html`${!!place && html`${claimed(place, 100)}${!!heading && ' › '}`}${!!heading && html`Under <strong>${claimed(heading, 100)}</strong>`}
<small>${isSuggestion && 'As a suggestion: '}${sizes.join(', ')}</small>`;
  return box(where, html`<div class="inner text">${spans.map(spanView)}</div>`);
}

const sheetName = (sheet: string): Html =>
  sheet ? html`Sheet <strong>${claimed(sheet, 100)}</strong>` : html`The first sheet`;

function cellsView({ sheet, cells }: PartOf<'cells'>): Html {
  const value = (text: string | undefined, mark?: (inner: Html) => Html): Html =>
    text ? foldedText(text, mark) : html`<span class="soft">${text === undefined ? 'unknown' : 'empty'}</span>`;
  const row = ({ address, old, new: now }: (typeof cells)[number]): Html =>
    html`<tr><th scope="row">${address}</th><td>${value(old, old === now ? undefined : removed)}</td><td>${value(now, old === now ? undefined : added)}</td></tr>`;
  // Cells that stay as they are must not push the others under the fold.
  const same = cells.filter((cell) => cell.old === cell.new).length;
  const changedFirst = cells.toSorted((a, b) => Number(a.old === a.new) - Number(b.old === b.new));
  const table = (some: readonly (typeof cells)[number][]): Html =>
    html`<table class="cells"><thead><tr><th scope="col">Cell</th><th scope="col">Before</th><th scope="col">After</th></tr></thead><tbody>${some.map(row)}</tbody></table>`;
  return box(
    html`${sheetName(sheet)}<small>${counted(cells.length, 'cell')}${same > 0 && ` written, ${same} with the same value`}</small>`,
    foldedList(changedFirst, 12, 'cell', table),
  );
}

function rowsView({ sheet, rows, mayOverwrite }: PartOf<'rows'>): Html {
  const table = (some: readonly string[][]): Html =>
    html`<div class="wide" tabindex="0"><table><tbody>${some.map((row) => html`<tr>${row.map((cell) => html`<td>${!!cell && foldedText(cell, added)}</td>`)}</tr>`)}</tbody></table></div>`;
  return box(
    html`${sheetName(sheet)}<small>${counted(rows.length, 'new row')}, below the table${mayOverwrite && ', in the rows that follow it'}</small>`,
    foldedList(rows, 12, 'row', table),
  );
}

function deletionView({ what, name, holds, sample }: PartOf<'deleted'>): Html {
  const where = html`Deletes ${what} ${!!name && html`<strong>${claimed(name, 200)}</strong>`}<small>${holds === undefined ? 'What it holds is unknown' : !!holds && `It holds ${holds}`}</small>`;
  return box(where, !!sample && html`<div class="inner text">${foldedText(sample, removed)}</div>`, true);
}

const addedText = (text: string): Html | false =>
  !!text && html`<div class="inner text">${foldedText(text, added)}</div>`;

function additionView({ what, name, place, content }: PartOf<'new'>): Html {
  return box(
    html`New ${what} ${!!name && html`<strong>${claimed(name)}</strong>`}<small>${claimed(place)}</small>`,
    addedText(content),
  );
}

function replyView({ content, action }: PartOf<'reply'>): Html {
  const effect = action && { resolve: 'Marks the comment as resolved', reopen: 'Opens the comment again' }[action];
  return box(html`Reply to a comment<small>${effect}</small>`, addedText(content));
}

function labelsView({ threads, isOneMail, about, added: put, removed: taken }: PartOf<'labels'>): Html {
  const effects = taken.flatMap((label) => REMOVALS.get(label) ?? []);
  const list = (name: string, labels: readonly string[], mark: (inner: Html) => Html): Html | false =>
    labels.length > 0 && html`<dt>${name}</dt><dd>${labels.map((label) => html`${mark(claimed(label))} `)}</dd>`;
  return box(
    html`${about ? claimed(about, 300) : counted(threads, isOneMail ? 'mail' : 'mail thread')}<small>Only you see your labels, and no mail is deleted</small>`,
    html`<dl class="inner">${effects.length > 0 && html`<dt>What happens</dt><dd>${effects.join('. ')}</dd>`}${list('Labels added', put, added)}${list(
      'Labels removed',
      taken.filter((label) => !REMOVALS.has(label)),
      removed,
    )}</dl>`,
  );
}

function partView(part: Part, viewing: Viewing): Html {
  switch (part.kind) {
    case 'text':
      return passageView(part);
    case 'cells':
      return cellsView(part);
    case 'rows':
      return rowsView(part);
    case 'inserted':
      return box(
        html`Inserts empty ${part.what}<small>${sheetName(part.sheet)}. What follows moves along.</small>`,
        false,
      );
    case 'sorted':
      return box(
        sheetName(part.sheet),
        html`<div class="inner text">Sorts ${part.what} by ${foldedText(part.by)}</div>`,
      );
    case 'event':
      return eventView(part, viewing);
    case 'draft':
      return draftView(part, viewing);
    case 'deleted':
      return deletionView(part);
    case 'new':
      return additionView(part);
    case 'reply':
      return replyView(part);
    case 'labels':
      return labelsView(part);
    case 'access':
      return box(
        html`Access to the file<small>${part.isMailed ? 'Google mails them a link' : 'Google sends no mail'}</small>`,
        html`<p class="inner">${added(claimed(part.party))} ${claimed(ROLES.get(part.role) ?? `gets the role ${part.role}`)}</p>`,
      );
    case 'other':
      return box(
        html`<strong>${claimed(part.what)}</strong>`,
        !!part.outline && html`<div class="inner text">${foldedText(part.outline)}</div>`,
      );
  }
}

export function changeView({ parts, isOldUnknown, unseen }: Change, viewing: Viewing): Html {
  const show = (some: readonly Part[]): Html => html`${some.map((part) => partView(part, viewing))}`;
  const [others, shown] = [parts.filter((part) => part.kind === 'other'), parts.filter(({ kind }) => kind !== 'other')];
  return html`<div class="change">${isOldUnknown && html`<p class="warning">The old content is unknown, because Google would not show it to the broker. This may remove or replace something.</p>`}
${foldedList(shown, 8, 'change', show)}
${shown.length > 0 && others.length > 0 && html`<p><strong>${others.some((part) => part.outline && !part.isFormatting) ? 'Also changes, in ways not shown above:' : 'Also:'}</strong></p>`}${foldedList(others, 4, 'request', show)}
${!!unseen && html`<p class="warning">Too long to show: ${counted(unseen, 'more character')} that you cannot see here.</p>`}</div>`;
}
