// What Google received, in a form that is the same from one run to the next.
import PostalMime from 'postal-mime';

/** Google's ids for new files, and a multipart body's boundary, are random. */
const steady = (text) => text.replace(/\b1[0-9a-f]{32}\b/g, 'NEW').replace(/^--\S+?(?=(--)?\r?$)/gm, '--BOUNDARY');

/** A draft as its reader sees it, since its date, id and boundaries vary. */
async function mailIn(raw) {
  const { headers, text, html } = await PostalMime.parse(Buffer.from(raw, 'base64url'));
  const lasting = headers.filter(({ key }) => !/^(?:date|message-id|content-.*)$/.test(key));
  return { headers: Object.fromEntries(lasting.map(({ key, value }) => [key, value])), text: text?.trim(), html };
}

async function bodyOf(text) {
  if (!text.startsWith('{')) return text;
  const body = JSON.parse(text);
  if (body.message?.raw) body.message.raw = await mailIn(body.message.raw);
  return body;
}

/** The stand-in's entries, sorted, because look-ups run side by side. */
export async function requestsIn(entries) {
  const requests = entries.map(async ({ method, caller, verb, url, body }) => {
    const { pathname, searchParams } = new URL(steady(url), 'http://localhost');
    const query = Object.fromEntries(
      [...searchParams.keys()].map((name) => [name, searchParams.getAll(name).join('&')]),
    );
    return { method, caller, verb, path: decodeURIComponent(pathname), query, body: await bodyOf(steady(body)) };
  });
  const key = ({ method, path, caller }) => `${method} ${path} ${caller}`;
  return (await Promise.all(requests)).sort((a, b) => key(a).localeCompare(key(b)));
}
