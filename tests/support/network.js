// Two machines and a cable between them: Linux network namespaces that reach nothing else.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { findChromium, launch } from "./chromium.js";

const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
const ROOT = process.getuid?.() === 0;
const UNSHARE = ["unshare", "--net", ...(ROOT ? [] : ["--map-root-user"])];
const CABLE = "ip link add name cable type veth peer name far";

/** Options for a test that makes a network. */
export const NEEDS_NAMESPACES = {
  skip:
    spawnSync(UNSHARE[0], [...UNSHARE.slice(1), "nsenter", "--net=/proc/self/ns/net", ...CABLE.split(" ")], { env }).status !== 0 &&
    "network namespaces cannot be made here. They need Linux, unshare, nsenter, ip, and root or user namespaces",
};

/** A namespace lasts while its `cat` does, and so no longer than this process. */
async function machine(address, [program, ...options]) {
  const holder = spawn(program, [...options, "sh", "-c", "echo; exec cat"], { env });
  await once(holder.stdout, "data");
  const within = ["nsenter", `--target=${holder.pid}`, "--net", ...(ROOT ? [] : ["--user", "--preserve-credentials"])];
  const run = (script) => execFileSync(within[0], [...within.slice(1), "sh", "-ec", script], { env });
  return { address, holder, within, run };
}

/** `laptop` and `tablet` each have an `address`, a command to run things `within` them, and `launch` for a browser. */
export async function makeNetwork(t) {
  const laptop = await machine("192.0.2.1", UNSHARE);
  const tablet = await machine("192.0.2.2", [...laptop.within, "unshare", "--net"]);
  laptop.run(`${CABLE} netns ${tablet.holder.pid}`);
  tablet.run("ip link set far name cable");
  const [folder, browsers] = [mkdtempSync(join(tmpdir(), "oriel-network-")), []];
  for (const end of [laptop, tablet]) {
    // An IPv6 address would arrive a second or two later, and Chromium drops its requests when addresses change.
    end.run("ip link set cable addrgenmode none || true");
    end.run(`ip link set lo up; ip address add ${end.address}/24 dev cable; ip link set cable up; ip route add default dev cable`);
    const executablePath = join(folder, end.address);
    writeFileSync(executablePath, `#!/bin/sh\nexec ${end.within.join(" ")} "${findChromium()}" "$@"\n`, { mode: 0o755 });
    end.launch = async ({ args = [], ...options } = {}) => {
      browsers.push(await launch({ ...options, executablePath, args: ["--no-proxy-server", ...args] }));
      return browsers.at(-1);
    };
  }
  t.after(async () => {
    await Promise.all(browsers.map((browser) => browser.close()));
    for (const end of [laptop, tablet]) end.holder.stdin.end();
    rmSync(folder, { recursive: true });
  });
  // Frames go to a card that is not there, so neither machine is told of the cut.
  const both = (script) => [[laptop, tablet], [tablet, laptop]].forEach(([end, other]) => end.run(script(other.address)));
  return {
    laptop,
    tablet,
    cut: () => both((other) => `ip neighbour replace ${other} lladdr 02:00:00:00:00:00 dev cable`),
    mend: () => both((other) => `ip neighbour delete ${other} dev cable`),
  };
}
