// A route for each Workspace method, made from Google's description of it.
import { type MethodSpec, methodSpec } from '../../../shared/protocol/methods/methods.ts';
import { METHOD_IDS, type MethodId } from '../../../shared/protocol/methods/offered.ts';
import type { Answer } from '../../loopback-server.ts';
import type { Asked, StandInRoute, World } from '../world.ts';
import { apiRoute, bearer } from './access.ts';
import { checkedBody, checkedParameters } from './arguments.ts';
import { type Call, type Handler, Verbatim } from './call.ts';
import type { Company } from './company.ts';
import { commentMethods } from '../drive/comments.ts';
import { fileMethods } from '../drive/files.ts';
import { driveMask } from '../drive/masks.ts';
import { permissionMethods } from '../drive/permissions.ts';
import { Uploads } from '../drive/uploads.ts';
import { docsMethods } from '../editors/docs.ts';
import { formsMethods } from '../editors/forms.ts';
import { scriptMethods } from '../editors/script.ts';
import { sheetsMethods } from '../editors/sheets.ts';
import { slidesMethods } from '../editors/slides.ts';
import { masked, parseMask } from './fields.ts';
import { calendarMethods } from '../personal/calendar.ts';
import { gmailMethods } from '../personal/gmail.ts';
import { peopleMethods } from '../personal/people.ts';

function patternOf(verb: string, path: string): RegExp {
  const source = path.replace('{+resourceName}', '(people/[^/]+)').replace(/\{\+?\w+\}/g, '([^/]+)');
  return new RegExp(`^${verb} ${source}$`);
}

export function workspaceHandlers(company: Company): Record<MethodId, Handler> {
  const { drive } = company;
  return {
    ...sheetsMethods(drive),
    ...docsMethods(drive),
    ...slidesMethods(drive),
    ...formsMethods(drive),
    ...scriptMethods(drive),
    ...fileMethods(drive),
    ...permissionMethods(drive),
    ...commentMethods(drive),
    ...gmailMethods(company),
    ...calendarMethods(company),
    ...peopleMethods(company),
  };
}

export function workspaceRoutes(world: World, company: Company): StandInRoute[] {
  const uploads = new Uploads();
  const handlers = workspaceHandlers(company);

  const begin = (spec: MethodSpec, asked: Asked): Omit<Call, 'body'> => ({
    ...bearer(world, asked, spec.scopes),
    params: checkedParameters(spec, asked.parts, asked.url.searchParams),
  });

  async function finish({ id }: MethodSpec, call: Call): Promise<Answer> {
    // Read first, so that a bad mask stops a write.
    const mask = id.startsWith('drive.') ? driveMask(id, call) : parseMask(call.params.get('fields') || '*');
    const result = await handlers[id](call);
    if (result instanceof Verbatim) return result.answer;
    return { status: 200, headers: { 'content-type': 'application/json; charset=UTF-8' }, body: masked(result, mask) };
  }

  return METHOD_IDS.map(methodSpec).flatMap((spec) => {
    const plain = apiRoute(spec.id, patternOf(spec.verb, spec.path), (asked) =>
      finish(spec, { ...begin(spec, asked), body: checkedBody(spec, asked.body) }),
    );
    if (!spec.uploadPath) return [plain];
    const upload = apiRoute(spec.id, patternOf('(?:POST|PUT)', spec.uploadPath), (asked) => {
      if (asked.url.searchParams.has('upload_id')) return uploads.resume(asked);
      const call = begin(spec, asked);
      return uploads.start(asked, (metadata) => {
        const body = checkedBody(spec, metadata);
        return (media) => finish(spec, { ...call, body, media });
      });
    });
    return [plain, upload];
  });
}
