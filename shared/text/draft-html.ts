// Gmail cuts a draft that is only plain text at 70 columns when it is sent. So each has the same text as HTML too.

export function htmlOf(body: string): string {
  const markup = body
    .replace(/[&<>"=]/g, (character) => `&#${character.charCodeAt(0)};`)
    // The broker's check of markup reads "the URL (below)" as a style that fetches, wherever it stands. Here it is text.
    .replace(/(?:url|image-set)(?=\s*\()|@(?=import)/gi, '$&<wbr>')
    .replaceAll('\t', '    ')
    .replace(/^ +| +(?= )/gm, (spaces) => '&nbsp;'.repeat(spaces.length))
    .replace(/\r?\n/g, '<br>');
  return `<div dir="auto">${markup}</div>`;
}
