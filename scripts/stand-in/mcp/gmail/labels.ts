// Gmail's tools for labels.
import * as v from 'valibot';
import { type Label, type Mailbox, type Message, SYSTEM_LABELS } from '../../personal/mailbox.ts';
import { invalid, refuse } from '../../workspace/refusal.ts';
import { Flag, giving, type Plan, Required, sparse, Text, Texts, tool, type Tools } from '../tool.ts';
import { isDraft, mailboxOf, shownMessage, shownThread } from './views.ts';

const ANY_MAIL = 'https://mail.google.com/ gmail.modify';
const scopes = `${ANY_MAIL} gmail.messages gmail.messages.modify`;

const COLORS = `UNSPECIFIED BLACK DARK_GRAY GRAY LIGHT_GRAY WHITE RED ORANGE YELLOW GREEN MINT TEAL BLUE PURPLE PINK
  DARK_RED DARK_ORANGE DARK_GREEN DARK_BLUE DARK_PURPLE DARK_PINK BROWN`.split(/\s+/);

const LabelIds = v.pipe(v.array(v.string()), v.minLength(1));

const isCategory = (id: string): boolean => id.startsWith('CATEGORY_');

function labelView(mailbox: Mailbox, { id, name, looks }: Label): object {
  const all = [...mailbox.messages.values()].filter(({ labelIds }) => labelIds.includes(id));
  const unread = all.filter(({ labelIds }) => labelIds.includes('UNREAD'));
  const threads = (messages: Message[]): number => new Set(messages.map(({ threadId }) => threadId)).size;
  return {
    labelId: id,
    name,
    labelType: SYSTEM_LABELS.includes(id) ? 'SYSTEM' : 'USER',
    ...looks,
    ...{ messagesTotal: all.length, messagesUnread: unread.length },
    ...{ threadsTotal: threads(all), threadsUnread: threads(unread) },
  };
}

function relabel(mailbox: Mailbox, messages: Message[], add: string[], remove: string[]): void {
  for (const id of [...add, ...remove]) {
    if (!mailbox.labels.has(id) || ['DRAFT', 'SENT', 'SPAM'].includes(id)) invalid(`Invalid label: ${id}`);
  }
  if (add.includes('TRASH')) invalid('Invalid label: TRASH. Another tool moves mail to the trash.');
  if (add.some((id) => remove.includes(id))) invalid('Invalid argument: cannot both add and remove a label.');
  if (add.filter(isCategory).length > 1) invalid('Invalid argument: a message has one category at most.');
  const stays = (id: string): boolean => !remove.includes(id) && !(isCategory(id) && add.some(isCategory));
  for (const message of messages) message.labelIds = [...new Set([...message.labelIds.filter(stays), ...add])];
}

function relabelThread(mailbox: Mailbox, threadId: string, add: string[], remove: string[]): Plan {
  shownThread(mailbox, threadId);
  const messages = mailbox.thread(threadId).filter((message) => !isDraft(message));
  return {
    run() {
      relabel(mailbox, messages, add, remove);
      return {};
    },
  };
}

export const LABEL_TOOLS: Tools = {
  list_labels: tool(
    {
      about: 'Lists every label.',
      scopes: `${ANY_MAIL} gmail.labels gmail.labels.readonly gmail.metadata gmail.readonly`,
    },
    {},
    (_, call) => {
      const mailbox = mailboxOf(call);
      return giving({ labels: [...mailbox.labels.values()].map((label) => labelView(mailbox, label)) });
    },
  ),
  label_thread: tool(
    { about: 'Adds labels to a thread, by their ids.', scopes },
    { threadId: Required, labelIds: LabelIds },
    ({ threadId, labelIds }, call) => relabelThread(mailboxOf(call), threadId, labelIds, []),
  ),
  unlabel_thread: tool(
    { about: 'Removes labels from a thread, by their ids.', scopes },
    { threadId: Required, labelIds: LabelIds },
    ({ threadId, labelIds }, call) => relabelThread(mailboxOf(call), threadId, [], labelIds),
  ),
  update_message_labels: tool(
    { about: "Adds and removes a message's labels at once.", scopes },
    { messageId: Required, addLabelIds: Texts, removeLabelIds: Texts },
    ({ messageId, addLabelIds = [], removeLabelIds = [] }, call) => ({
      run() {
        if (addLabelIds.length + removeLabelIds.length === 0) invalid('Invalid argument: no label to add or remove.');
        const message = shownMessage(mailboxOf(call), messageId);
        relabel(mailboxOf(call), [message], addLabelIds, removeLabelIds);
        return sparse({ messageId, labelIds: message.labelIds });
      },
    }),
  ),
  create_label: tool(
    { about: 'Makes a label. A slash nests it.', scopes: `${ANY_MAIL} gmail.labels gmail.labels.create` },
    {
      displayName: Required,
      autoCreateParentLabels: Flag,
      color: v.optional(v.strictObject({ backgroundColor: Text, textColor: Text })),
      colorPreset: v.optional(v.picklist(COLORS.map((color) => `LABEL_COLOR_PRESET_${color}`))),
      labelListVisibility: v.optional(
        v.picklist(['LABEL_LIST_VISIBILITY_UNSPECIFIED', 'LABEL_SHOW', 'LABEL_SHOW_IF_UNREAD', 'LABEL_HIDE']),
      ),
      messageListVisibility: v.optional(v.picklist(['MESSAGE_LIST_VISIBILITY_UNSPECIFIED', 'SHOW', 'HIDE'])),
    },
    ({ displayName, autoCreateParentLabels = true, ...looks }, call) => ({
      run() {
        const mailbox = mailboxOf(call);
        if (mailbox.labelNamed(displayName)) refuse(409, 'aborted', 'Label name exists or conflicts');
        const parents = [...displayName.matchAll(/(?<=.)\//g)].map(({ index }) => displayName.slice(0, index));
        for (const name of autoCreateParentLabels ? parents : []) if (!mailbox.labelNamed(name)) mailbox.addLabel(name);
        const usual = { labelListVisibility: 'LABEL_SHOW', messageListVisibility: 'SHOW' };
        return sparse(labelView(mailbox, mailbox.addLabel(displayName, { ...usual, ...looks })));
      },
    }),
  ),
};
