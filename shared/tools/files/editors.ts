// Slides, forms and scripts as text.
import * as v from 'valibot';
import { isObject } from '../../broker/calls/request/body.ts';
import { type Agent, listOf, Text } from '../agent.ts';
import { lines } from '../pages.ts';

const RUNS = 'text/textElements/textRun/content';
const ELEMENTS = `pageElements(shape/${RUNS},table/tableRows/tableCells/${RUNS},elementGroup)`;

const Presentation = v.object({
  title: Text,
  slides: listOf(
    v.object({ objectId: Text, pageElements: v.optional(v.unknown()), slideProperties: v.optional(v.unknown()) }),
  ),
});

/** The text of shapes, tables and groups, however they nest. */
function textIn(value: unknown): string {
  if (Array.isArray(value)) return value.map(textIn).join('');
  if (!isObject(value)) return '';
  if (typeof value.content === 'string') return value.content.replaceAll('\v', '\n');
  if (Array.isArray(value.tableCells)) return `${value.tableCells.map((cell) => textIn(cell).trim()).join(' | ')}\n`;
  const inner = textIn(Object.values(value));
  return value.shape && inner.trim() ? `${inner.trimEnd()}\n` : inner;
}

export async function presentationText(agent: Agent, presentationId: string, reason: string): Promise<string[]> {
  const fields = `title,slides(objectId,${ELEMENTS},slideProperties/notesPage/pageElements/shape/${RUNS})`;
  const params = { presentationId, fields };
  const { title, slides } = await agent.read(Presentation, { method: 'slides.presentations.get', params, reason });
  const texts = slides.map(({ objectId, pageElements, slideProperties }, index) => {
    const notes = textIn(slideProperties).trim();
    return `\n${lines(`## Slide ${index + 1} (id ${objectId})`, textIn(pageElements).trim(), notes && `Speaker notes: ${notes}`)}\n`;
  });
  return [`# ${title}\n`, ...texts];
}

const Choices = v.optional(v.object({ options: listOf(v.object({ value: v.optional(v.string(), 'Other') })) }));
const Question = v.object({
  questionId: Text,
  required: v.optional(v.boolean()),
  choiceQuestion: Choices,
  scaleQuestion: v.optional(v.object({ low: v.optional(v.number(), 0), high: v.optional(v.number(), 0) })),
  rowQuestion: v.optional(v.object({ title: Text })),
});
const Form = v.object({
  info: v.object({ title: Text, description: Text }),
  items: listOf(
    v.object({
      title: Text,
      description: Text,
      questionItem: v.optional(v.object({ question: Question })),
      questionGroupItem: v.optional(
        v.object({ questions: listOf(Question), grid: v.optional(v.object({ columns: Choices })) }),
      ),
    }),
  ),
});

const choicesText = (choices: v.InferOutput<typeof Choices>): string =>
  lines(...(choices?.options ?? []).map(({ value }) => `- ${value}`));

function questionText({
  questionId,
  required,
  choiceQuestion,
  scaleQuestion,
  rowQuestion,
}: v.InferOutput<typeof Question>): string {
  return lines(
    `Question ${questionId}${required ? ', required' : ''}${rowQuestion ? `: ${rowQuestion.title}` : ''}`,
    scaleQuestion && `A scale from ${scaleQuestion.low} to ${scaleQuestion.high}`,
    choicesText(choiceQuestion),
  );
}

export async function formText(agent: Agent, formId: string, reason: string): Promise<string[]> {
  const { info, items } = await agent.read(Form, { method: 'forms.forms.get', params: { formId }, reason });
  const texts = items.map(({ title, description, questionItem, questionGroupItem: group }) => {
    const questions = questionItem ? [questionItem.question] : (group?.questions ?? []);
    return `\n${lines(`## ${title}`, description, ...questions.map(questionText), choicesText(group?.grid?.columns))}\n`;
  });
  return [`${lines(`# ${info.title}`, info.description)}\n`, ...texts];
}

const Script = v.object({ files: listOf(v.object({ name: Text, type: Text, source: Text })) });

export async function scriptText(agent: Agent, scriptId: string, reason: string): Promise<string[]> {
  const { files } = await agent.read(Script, { method: 'script.projects.getContent', params: { scriptId }, reason });
  return files.map(({ name, type, source }) => `## ${name} (${type})\n${source}\n\n`);
}
