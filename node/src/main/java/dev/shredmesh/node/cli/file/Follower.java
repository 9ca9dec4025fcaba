package dev.shredmesh.node.cli.file;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.platform.control.ControlClient;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.TransferStatus;
import dev.shredmesh.wire.metric.Metrics;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import picocli.CommandLine;

/** Waits for a transfer, with progress on the error stream, and prints how it ended. */
final class Follower {
    /** Where the error stream is a log, progress is a line this often. */
    private static final long LOG_EVERY_MS = 2000;

    /** An outage ends by itself, but a carrier's limit needs its operator, for whom a script should not wait. */
    private static final long PATIENCE_MS = 60_000;

    private static final String CLEAR_LINE = "\r\u001B[K";
    private static final String WRAP_OFF = "\u001B[?7l";
    private static final String WRAP_ON = "\u001B[?7h";

    private final Set<String> said = new HashSet<>();
    private final PrintWriter out;
    private final PrintWriter err;
    private final boolean isJson;
    private final boolean isTerminal = isErrorStreamATerminal();
    private final boolean isPatient;
    private long lastActiveMs = -1;
    private long nextLineMs;

    Follower(CommandLine command, boolean isJson, boolean isPatient) {
        this.isPatient = isPatient;
        this.out = command.getOut();
        this.err = command.getErr();
        this.isJson = isJson;
    }

    /** Returns only if the transfer is done and verified. */
    void follow(ControlClient client, String id) {
        TransferStatus status = await(client, id);
        if (isJson) {
            out.println(Json.MAPPER.valueToTree(status).toPrettyString());
        }
        if (status.state() != TransferStatus.State.DONE) {
            throw new UserException(status.name() + ": " + status.message());
        }
        if (!isJson) {
            out.println(ProgressText.summary(status));
        }
    }

    /** Returns how the transfer ended, whichever way. */
    TransferStatus await(ControlClient client, String id) {
        TransferStatus status;
        try {
            status = Json.as(client.call("transfer.follow", Map.of("id", id), this::onProgress), TransferStatus.class);
        } finally {
            clearBar();
        }
        if (!isJson) {
            sayWhatIsNew(status);
        }
        return status;
    }

    private void onProgress(JsonNode update) {
        TransferStatus status = Json.as(update, TransferStatus.class);
        if (!Metrics.labelOf(Failure.Kind.RELAY_LIMIT).equals(status.cause()) || lastActiveMs < 0) {
            lastActiveMs = status.elapsedMs();
        } else if (!isPatient && status.elapsedMs() - lastActiveMs > PATIENCE_MS) {
            if (isJson) {
                out.println(update.toPrettyString());
            }
            throw new UserException("%s: %s; the node keeps trying: see 'shredmesh transfers %s --wait'"
                    .formatted(status.name(), status.message(), status.id()));
        }
        if (isJson) {
            return;
        }
        clearBar();
        sayWhatIsNew(status);
        if (isTerminal) {
            err.print(WRAP_OFF + ProgressText.bar(status) + WRAP_ON);
        } else if (status.elapsedMs() >= nextLineMs && status.state() != TransferStatus.State.WAITING) {
            nextLineMs = status.elapsedMs() + LOG_EVERY_MS;
            err.println(ProgressText.bar(status));
        }
        err.flush();
    }

    private void sayWhatIsNew(TransferStatus status) {
        status.warnings().forEach(warning -> say("Warning: " + warning));
        if (status.state() == TransferStatus.State.WAITING) {
            say("Waiting to try again: " + status.message());
        } else if (status.state() != TransferStatus.State.FAILED) {
            status.peers().stream()
                    .filter(peer -> peer.problem() != null)
                    .forEach(peer -> say("Warning: not using " + peer.name() + ": " + peer.problem()));
        }
    }

    private void say(String line) {
        if (said.add(line)) {
            err.println(line);
        }
    }

    private void clearBar() {
        if (isTerminal && !isJson) {
            err.print(CLEAR_LINE);
            err.flush();
        }
    }

    /** {@code System.console()} speaks only of input and output. */
    private static boolean isErrorStreamATerminal() {
        try {
            return Files.readSymbolicLink(Path.of("/proc/self/fd/2")).toString().matches("/dev/(pts/|tty).*");
        } catch (IOException noProcFileSystem) {
            return false;
        }
    }
}
