package dev.shredmesh.bench.files;

import picocli.CommandLine.Command;

/** {@code bench files}. */
@Command(
        name = "files",
        description =
                "File transfer: against scp, over a long path, from several peers, in memory, and BLAKE3 against b3sum.",
        subcommands = {ScpRun.class, PathsRun.class, DistantRun.class, SwarmRun.class, MemoryRun.class, HashRun.class})
public final class FilesRun {}
