package dev.shredmesh.node.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.cli.console.NodeOption;
import dev.shredmesh.node.platform.control.ControlClient;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.settings.UserException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Spec;

@Command(
        name = "restart",
        description = "Has the running node start this version with --take-over, and waits. It works under systemd.")
final class RestartCommand implements Runnable {
    private static final long PATIENCE_NS = TimeUnit.MINUTES.toNanos(3);

    @Mixin
    private final NodeOption node = new NodeOption();

    @Spec
    private CommandLine.Model.CommandSpec spec;

    @Override
    public void run() {
        ControlClient client = node.client();
        Path launcher = Path.of(System.getProperty("shredmesh.home", "ops"), "bin", "shredmesh");
        long pid = client.call(
                        "restart",
                        new SuccessorDesk.Restart(launcher.toAbsolutePath().toString()))
                .asLong();
        for (long startNs = System.nanoTime(); System.nanoTime() - startNs < PATIENCE_NS; ) {
            JsonNode about = about(client);
            if (about.path("pid").asLong() == pid) {
                spec.commandLine()
                        .getOut()
                        .println("shredmesh " + about.path("version").asText() + " took over, as process " + pid);
                return;
            }
            if (ProcessHandle.of(pid).isEmpty()) {
                throw new UserException("the new node failed, and the old one carries on; the node's log says why");
            }
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(250));
        }
        throw new UserException("the new node, process " + pid + ", has not taken over; see the node's log");
    }

    private static JsonNode about(ControlClient client) {
        try {
            return client.call("status", Map.of()).path("node");
        } catch (UserException changingHands) {
            return Json.MAPPER.missingNode();
        }
    }
}
