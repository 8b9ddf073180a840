// As much of a browser as signing in at the stand-in takes: one cookie, redirects and forms.

export interface Visited {
  readonly url: URL;
  readonly status: number;
  readonly headers: Headers;
  readonly text: string;
}

/** The fields of the stand-in's form. */
export interface Persona {
  readonly email: string;
  readonly account?: 'workspace' | 'consumer' | 'unverified';
  readonly sub?: string;
}

export const unescape = (markup: string): string =>
  markup.replace(/&#(\d+);/g, (_, code: string) => String.fromCharCode(Number(code)));

export class ScriptedBrowser {
  cookie = '';

  constructor(private readonly persona: Persona) {}

  /** One request. Follows nothing. */
  async step(url: URL | string, form?: Record<string, string>, headers: Record<string, string> = {}): Promise<Visited> {
    const response = await fetch(url, {
      redirect: 'manual',
      headers: { accept: 'text/html', cookie: this.cookie, ...headers },
      ...(form && { method: 'POST', body: new URLSearchParams(form) }),
    });
    this.cookie = response.headers.getSetCookie().at(-1)?.split(';')[0] ?? this.cookie;
    return { url: new URL(url), status: response.status, headers: response.headers, text: await response.text() };
  }

  /** Follows redirects and signs in at the stand-in. It stops short of a URL that `stopAt` takes, with status 0. */
  async open(url: URL | string, stopAt?: (url: URL) => boolean, form?: Record<string, string>): Promise<Visited> {
    let page = await this.step(url, form);
    for (let hops = 0; hops < 20; hops++) {
      const location = page.headers.get('location');
      const next = location === null ? undefined : new URL(location, page.url);
      if (next && stopAt?.(next)) return { ...page, url: next, status: 0 };
      if (next) page = await this.step(next);
      else if (page.text.includes('name="email"')) page = await this.step(page.url, { ...this.persona });
      else return page;
    }
    throw new Error(`Too many redirects from ${page.url.pathname}.`);
  }

  /** Posts one of the broker's forms, as if a button with these values were pressed. */
  submit(page: Visited, button: Record<string, string>, stopAt?: (url: URL) => boolean): Promise<Visited> {
    const [, action = '', token = ''] =
      /action="([^"]*)"><input type="hidden" name="csrf_token" value="([^"]*)"/.exec(page.text) ?? [];
    return this.open(new URL(unescape(action), page.url), stopAt, { csrf_token: token, ...button });
  }
}
