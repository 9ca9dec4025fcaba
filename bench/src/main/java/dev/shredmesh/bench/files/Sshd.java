package dev.shredmesh.bench.files;

import dev.shredmesh.bench.rig.Rig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** A private OpenSSH server on loopback, with keys of its own and every cipher setting left at its default. */
final class Sshd implements AutoCloseable {
    private final Path home;
    private final int port;
    private final Process process;

    Sshd(Path home) throws IOException, InterruptedException {
        this.home = Files.createDirectories(home);
        this.port = Rig.freePort();
        for (String key : List.of("host", "user")) {
            Workspace.output(new ProcessBuilder(
                    "ssh-keygen",
                    "-q",
                    "-t",
                    "ed25519",
                    "-N",
                    "",
                    "-f",
                    home.resolve(key).toString()));
        }
        Files.writeString(
                home.resolve("known_hosts"), "[127.0.0.1]:" + port + " " + Files.readString(home.resolve("host.pub")));
        Path config = Files.write(
                home.resolve("config"),
                List.of(
                        "ListenAddress 127.0.0.1:" + port,
                        "HostKey " + home.resolve("host"),
                        "AuthorizedKeysFile " + home.resolve("user.pub"),
                        "AuthenticationMethods publickey",
                        "StrictModes no",
                        "PidFile none",
                        "LogLevel ERROR",
                        "Subsystem sftp internal-sftp"));
        this.process = new ProcessBuilder("/usr/sbin/sshd", "-D", "-e", "-f", config.toString())
                .inheritIO()
                .start();
        if (process.waitFor(500, TimeUnit.MILLISECONDS)) {
            throw new IOException("sshd did not start");
        }
    }

    void copy(Path from, Path to) throws IOException, InterruptedException {
        Workspace.output(new ProcessBuilder(
                "scp",
                "-q",
                "-B",
                "-F",
                "none",
                "-P",
                Integer.toString(port),
                "-i",
                home.resolve("user").toString(),
                "-o",
                "IdentitiesOnly=yes",
                "-o",
                "UserKnownHostsFile=" + home.resolve("known_hosts"),
                from.toString(),
                "127.0.0.1:" + to));
    }

    @Override
    public void close() {
        process.destroy();
    }
}
