// The person's part at a link: the broker's question, Google's question, or a request for files.
import { wordsOn } from './run.ts';

/** A form's redirect confirms it, and the page after that would only cost time. */
const anywhere = () => true;

/** They have one browser, and do one thing at a time in it. */
export function inBrowser(person, work) {
  const turn = Promise.resolve(person.browsing).then(() => (person.isAway ? undefined : work()));
  return (person.browsing = turn);
}

export function usingPages(run, chaos, grants) {
  const open = ({ browser }, url) => chaos.whileSigningIn(() => browser.open(url));

  function choose(person, offered, refuses, { pick }) {
    if (offered.includes('once')) return { kind: 'approval', answer: refuses ? 'refuse' : 'once' };
    if (offered.includes('allow')) return { kind: 'files', answer: refuses ? 'refuse' : 'allow' };
    if (!offered.includes('ALLOW_ONCE')) return undefined;
    const allowing = person.saysAlways ? offered.filter((choice) => choice.startsWith('ALLOW')) : ['ALLOW_ONCE'];
    return { kind: 'google', answer: refuses ? 'DENY_ONCE' : pick(allowing) };
  }

  return {
    open,

    /** Each press is on record before it is sent, since it may count even if its answer is lost. */
    answerAt: (url, call, refuses, dice) =>
      inBrowser(call.person, async () => {
        const { person } = call;
        const page = await open(person, url);
        const offered = [...page.text.matchAll(/name="answer" value="(\w+)"/g)].map(([, choice]) => choice);
        const chosen = page.status === 200 && choose(person, offered, refuses, dice);
        if (!chosen) return;
        const press = { ...chosen, refuses, call, words: wordsOn(page).replace(/[^a-z\d]/gi, '') };
        call.presses.push(press);
        person.presses.push(press);
        run.count(`pressed ${press.answer}`);
        const submit = async () => {
          const { status } = await person.browser.submit(page, { answer: press.answer }, anywhere);
          return (press.isConfirmed = status === 0 || status === 200);
        };
        await (press.answer === 'allow' ? grants.whileGranting(person, grants.offeredOn(page), submit) : submit());
      }),
  };
}
