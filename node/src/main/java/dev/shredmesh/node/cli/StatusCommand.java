package dev.shredmesh.node.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.shredmesh.node.cli.console.NodeOption;
import dev.shredmesh.node.platform.control.ControlClient;
import dev.shredmesh.node.settings.UserException;
import java.io.PrintWriter;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(name = "status", description = "Says in one screen whether shreds pass, and if not, why.")
final class StatusCommand implements Callable<Integer> {
    @Mixin
    private final NodeOption node = new NodeOption();

    @Option(names = "--all", description = "Prints every section.")
    private boolean isAll;

    @Option(names = "--check", description = "Exits with 1 unless a shred has passed in the last 5 s.")
    private boolean isCheck;

    @Option(names = "--json", description = "Prints what /status serves.")
    private boolean isJson;

    @Spec
    private CommandLine.Model.CommandSpec spec;

    @Override
    public Integer call() {
        ControlClient client = node.client();
        ObjectNode status;
        try {
            status = (ObjectNode) client.call("status", Map.of());
        } catch (UserException e) {
            int code = Main.report(e, spec.commandLine().getErr());
            return isCheck ? Main.FAILED : code;
        }
        PrintWriter out = spec.commandLine().getOut();
        out.print(isJson ? status.toPrettyString() + "\n" : isAll ? StatusText.all(status) : StatusText.screen(status));
        out.flush();
        return isCheck && !status.path("ready").asBoolean() ? Main.FAILED : 0;
    }
}
