// The sample company's Drive.
import { addRemark } from '../drive/comments.ts';
import { type Drive, TYPES } from '../drive/drive.ts';
import { pdfOf } from '../drive/pdf.ts';
import type { Form } from '../editors/contents.ts';
import { documentFromMarkdown } from '../editors/docs/import.ts';
import { newTab } from '../editors/sheets/grid.ts';
import { MANIFEST } from '../editors/script.ts';
import { slidesWith } from '../editors/slides/model.ts';
import type { Cast } from './cast.ts';

const BUDGET = [
  ['Team', 'Budget'],
  ['Design', 1200],
  ['Engineering', 5400],
  ['Sales', 2100],
];
const INVOICES = [
  ['Invoice', 'Amount'],
  ['A-17', 480],
];

const NOTES = `# Meeting notes
We agreed on the budget for the next quarter.
## Next steps
Bob books the offsite. The launch date is TBD.`;

function survey(): Form {
  const response = (value: string, index: number): Form['responses'][number] => {
    const time = `2026-01-1${index}T12:00:00Z`;
    const answers = { dish: { questionId: 'dish', textAnswers: { answers: [{ value }] } } };
    const whole = { responseId: `response-${index + 1}`, createTime: time, lastSubmittedTime: time, answers };
    return whole;
  };
  const question = { questionId: 'dish', textQuestion: {} };
  return {
    info: { title: 'Lunch survey' },
    items: [{ itemId: 'item-1', title: 'What should we order?', questionItem: { question } }],
    responses: ['Noodles', 'Salad'].map(response),
  };
}

export function addSampleFiles(drive: Drive, { bob, carol, outsider }: Cast): void {
  drive.add({ id: 'team', name: 'Team folder', mimeType: TYPES.folder });
  const parents = ['team'];
  const tabs = [newTab(0, 'Sheet1', BUDGET), newTab(1, 'Invoices#2', INVOICES)];
  drive.add({ id: 'budget', name: 'Quarterly budget', mimeType: TYPES.spreadsheet, parents, tabs });

  const notes = drive.add({
    id: 'notes',
    name: 'Meeting notes',
    mimeType: TYPES.document,
    parents,
    document: documentFromMarkdown(NOTES),
  });
  const comment = addRemark(notes.comments, 'comment', carol.email, { content: 'When is the launch?' });
  addRemark(comment.replies, 'reply', bob.email, { content: 'We decide on Friday.' });

  const slides = slidesWith(['Roadmap', 'Launch in the spring']);
  drive.add({ id: 'roadmap', name: 'Roadmap', mimeType: TYPES.presentation, slides });
  drive.add({ id: 'survey', name: 'Lunch survey', mimeType: TYPES.form, form: survey() });
  drive.add({
    id: 'handbook',
    name: 'Handbook.pdf',
    mimeType: 'application/pdf',
    bytes: pdfOf('Handbook\nExpenses need a receipt.'),
  });

  const code = {
    name: 'Code',
    type: 'SERVER_JS',
    source: 'function remind() {\n  console.log("Expenses are due.");\n}\n',
  };
  drive.add({ id: 'reminder', name: 'Expense reminder', mimeType: TYPES.script, script: { files: [MANIFEST, code] } });

  const document = documentFromMarkdown('# Partner proposal\nA draft for our partner to review.');
  const proposal = drive.add({ id: 'proposal', name: 'Partner proposal', mimeType: TYPES.document, document });
  proposal.permissions.push({ type: 'user', role: 'reader', emailAddress: outsider.email });
}
