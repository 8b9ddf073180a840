// Forms and scripts as text. Google has no MCP server for either, so these are REST calls on both upstreams.
import * as v from 'valibot';
import { type Agent, listOf, Text } from '../agent.ts';
import { lines } from '../pages.ts';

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
