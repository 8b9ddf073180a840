// Completion for bash, zsh and fish. Each shell's script only asks this command, so it never falls behind the table.
import { ALL_COMMANDS, COMMAND_TYPES } from '../../shared/protocol/commands.ts';
import { methodSpec } from '../../shared/protocol/methods/methods.ts';
import { CALL_IDS, isGoogleToolId } from '../../shared/protocol/methods/offered-tools.ts';
import { isMethodId } from '../../shared/protocol/methods/offered.ts';
import { SCHEMAS } from '../../shared/protocol/methods/schemas.ts';
import { OUTCOMES } from '../../shared/protocol/replies.ts';
import { quote } from '../../shared/text/plain-text.ts';
import { readProfiles } from '../client/storage/profiles.ts';
import { type CliCommand, flagsOf, GLOBAL_OPTIONS, takesValue, valuedFlags, VERBS } from '../command-spec.ts';
import { type Invocation, usageError } from '../invocation.ts';
import { print, write } from '../terminal/output.ts';

/** Each passes the words up to the cursor. With no candidate, the shell completes a file's name. */
const SCRIPTS: Readonly<Record<string, string>> = {
  bash: `_extrasuite_auth() {
  local words word
  read -ra words <<< "\${COMP_LINE:0:COMP_POINT}"
  [[ \${COMP_LINE:0:COMP_POINT} == *' ' ]] && words+=('')
  COMPREPLY=()
  while IFS= read -r word; do
    COMPREPLY+=("$word")
  done < <(extrasuite-auth completion bash -- "\${words[@]:1}" 2>/dev/null)
  [[ \${COMPREPLY[0]} == *= ]] && compopt -o nospace 2>/dev/null
  return 0
}
complete -o default -F _extrasuite_auth extrasuite-auth
`,
  zsh: `#compdef extrasuite-auth
_extrasuite-auth() {
  local -a found
  found=(\${(f)"$(extrasuite-auth completion zsh -- "\${(@)words[2,CURRENT]}" 2>/dev/null)"})
  (( $#found )) || { _files; return }
  compadd -S '' -- \${(M)found:#*=}
  compadd -- \${found:#*=}
}
if [[ $funcstack[1] == _extrasuite-auth ]]; then _extrasuite-auth; else compdef _extrasuite-auth extrasuite-auth; fi
`,
  fish: `function __extrasuite_auth
    set -l current (commandline -ct)
    set -l found (extrasuite-auth completion fish -- (commandline -opc)[2..-1] "$current" 2>/dev/null)
    if set -q found[1]
        printf '%s\\n' $found
    else
        __fish_complete_path "$current"
    end
end
complete -c extrasuite-auth -f -a '(__extrasuite_auth)'
`,
};

/** By the name that the table gives an argument or an option's value. */
const VALUES: Readonly<Record<string, () => readonly string[]>> = {
  type: () => COMMAND_TYPES,
  types: () => ALL_COMMANDS,
  method: () => CALL_IDS,
  verb: () => VERBS,
  outcome: () => OUTCOMES,
  profile: () => [...readProfiles().emails.keys()],
  shell: () => Object.keys(SCRIPTS),
};

const valuesFor = (placeholder = ''): readonly string[] =>
  VALUES[/[<[]([^>\]]*)/.exec(placeholder)?.[1] ?? '']?.() ?? [];

function candidates(commands: readonly CliCommand[], before: readonly string[], current: string): readonly string[] {
  const valued = valuedFlags(commands);
  const plain = before.filter((word, index) => !word.startsWith('-') && !valued.includes(before[index - 1] ?? ''));
  const command = commands.find(({ name }) => name.split(' ').every((word, index) => plain[index] === word));
  const options = [...(command?.options ?? []), ...GLOBAL_OPTIONS];
  const awaited = options.find((spec) => takesValue(spec) && flagsOf(spec).includes(before.at(-1) ?? ''));
  if (before.includes('--')) return [];
  if (awaited) return valuesFor(awaited[0]);
  if (current.startsWith('-')) return [...options.flatMap(flagsOf), '--help'].filter((flag) => flag.startsWith('--'));
  if (!command) {
    const names = commands.map(({ name }) => name.split(' '));
    return names.flatMap((words) => (plain.every((word, index) => words[index] === word) && words[plain.length]) || []);
  }
  const [first = '', ...others] = plain.slice(command.name.split(' ').length);
  if (command.name === 'call' && isMethodId(first))
    return [...Object.keys(methodSpec(first).parameters), 'fields'].map((name) => `${name}=`);
  if (command.name === 'call' && isGoogleToolId(first))
    return Object.keys(SCHEMAS.get(first) ?? {}).map((name) => `${name}=`);
  return valuesFor(command.args?.split(' ')[first ? others.length + 1 : 0]);
}

export function completion(call: Invocation, commands: readonly CliCommand[]): Promise<void> {
  const shell = call.args[0] ?? '';
  const script = Object.hasOwn(SCRIPTS, shell) && SCRIPTS[shell];
  if (!script) throw usageError(`There is completion for ${Object.keys(SCRIPTS).join(', ')}, not for ${quote(shell)}.`);
  const current = call.program.at(-1);
  if (current === undefined) return write(script);
  const found = candidates(commands, call.program.slice(0, -1), current);
  return print(...new Set(found.filter((word) => word.startsWith(current))));
}
