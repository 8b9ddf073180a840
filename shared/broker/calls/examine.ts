// Turns a call into a request that the one path can decide on.
import { commandSpec, type AnyCommand } from '../../protocol/commands.ts';
import { Refusal } from '../../protocol/errors.ts';
import { FILE_PARAMETERS } from '../../protocol/methods/methods.ts';
import type { AccessRequest, Requester } from '../access/access-request.ts';
import { limitRefusal } from '../access/decide.ts';
import type { RequestBroker } from '../broker.ts';
import { callQuestion, type Examined } from './call-question.ts';
import { commandsOf, dependsOnFileType, narrowest } from './commands.ts';
import { surveyDraft } from './content/draft.ts';
import { surveyUpload } from './content/upload.ts';
import type { GoogleAccess } from './google-access.ts';
import { insideOf } from './inside.ts';
import { isMissing, LookUp } from './look-up.ts';
import { findWaysOut } from './outside.ts';
import type { Call } from './request/call-request.ts';
import { surveyCall } from './request/survey-call.ts';
import { together } from './survey.ts';

export async function examine(
  broker: RequestBroker,
  google: GoogleAccess,
  requester: Requester,
  call: Call,
): Promise<AccessRequest> {
  const survey = together([
    surveyCall(call),
    call.method.request === 'gmail.Draft' && (await surveyDraft(call.body, broker.reserve)),
    call.method.request === 'drive.File' && surveyUpload({ type: call.body?.mimeType, media: call.media }),
  ]);
  const lookUp = new LookUp(broker, google, requester);
  const isInside = insideOf(broker.settings, requester);
  const examined: Examined = { call, survey, lookUp, isInside };

  // Nothing is looked up for a call that the session's limits refuse anyway.
  const asItStands = accessRequest(examined, requester, commandsOf(call, requester));
  if (limitRefusal(broker.settings, requester, asItStands)) return asItStands;

  const [file, waysOut] = await Promise.all([
    dependsOnFileType(call) ? lookUp.file(String(call.params.fileId)) : undefined,
    findWaysOut(call, survey, { email: requester.email, isInside, lookUp }),
  ]);
  if (file instanceof Refusal) {
    if (file.fault !== 'google_error') throw file;
    const cause = isMissing(file) ? 'The broker cannot find the file' : 'Google would not say what type the file is';
    return {
      ...asItStands,
      obstacle: `${cause}. Check its id, and ask the user to share it with ${requester.account}.`,
    };
  }
  const commands = commandsOf(call, requester, file?.mimeType);
  if (commands.length === 0) {
    return {
      ...asItStands,
      obstacle: `${call.method.id} counts as ${call.method.commands.join(' or ')}, and neither covers a file of this type.`,
    };
  }
  const request = accessRequest(
    { ...examined, survey: together([survey, waysOut]), eventTitle: waysOut.eventTitle },
    requester,
    commands,
  );
  return { ...request, record: { ...request.record, file_names: await lookUp.knownNames([...survey.files]) } };
}

function accessRequest(
  examined: Examined,
  { caller }: Requester,
  groups: readonly (readonly AnyCommand[])[],
): AccessRequest {
  const { call, survey, isInside } = examined;
  const { id: method, access } = call.method;
  const [own = []] = groups;
  const [files, findings] = [[...survey.files], survey.findings];
  const outside = [...new Set(findings.map(({ kind }) => kind))].sort();
  const onlyRefersToFiles = survey.targets.length === 0 && !FILE_PARAMETERS.some((name) => name in call.params);
  const facts = { method, files, hidesFiles: survey.hidesFiles, onlyRefersToFiles, outside: outside.length > 0 };
  const type = own.find((command) => caller?.restriction?.commands.includes(command)) ?? own[0] ?? method;
  // Outsiders come first, so that a row which must be cut keeps them.
  const people = [...survey.recipients, ...survey.addressees];
  const recipients = [...people.filter((party) => !isInside(party)), ...people.filter(isInside)];
  return {
    type,
    reason: call.reason,
    context: {},
    scopeChoices: commandSpec(narrowest(own) ?? 'drive.ls'),
    actions: groups.map((commands) => ({ commands, access, call: facts })),
    record: { method, files, recipients, outside, is_outside: facts.outside || undefined },
    question: () => callQuestion(examined, own, recipients, caller?.session.service_account_email),
  };
}
