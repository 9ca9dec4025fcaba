package dev.shredmesh.node.cli.file;

import dev.shredmesh.node.feature.file.Order;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.transfer.file.send.SendRequest;
import dev.shredmesh.transfer.file.stripe.StripeLayout;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code shredmesh send}. */
@Command(name = "send", description = "Sends a file or directory to a peer, and waits until the peer has verified it.")
public final class SendCommand implements Runnable {
    @Mixin
    private final OrderOptions options = new OrderOptions();

    @Parameters(index = "0", paramLabel = "PATH")
    private Path path;

    @Parameters(index = "1", paramLabel = "PEER")
    private String peer;

    @Option(
            names = "--parity",
            paramLabel = "PERCENT",
            description = "Parity: 0.1 to 50, or 0 for none. Without it, none until chunks are lost, and then 10.")
    private @Nullable String parity;

    @Option(
            names = "--stripe",
            paramLabel = "N",
            description = "Data chunks in a stripe: 2 to 200; 100 without it. It asks for parity.")
    private @Nullable Integer stripeChunks;

    @Option(names = "--streams", paramLabel = "N", description = "1 to 32. Without it, chosen by the path.")
    private int streams;

    @Option(
            names = "--drill-loss",
            paramLabel = "PERCENT",
            description = "Leaves out or corrupts this share of the chunks, to try out recovery.")
    private String loss = "0";

    @Spec
    private CommandLine.Model.CommandSpec spec;

    @Override
    public void run() {
        int overhead = parity == null ? StripeLayout.DEFAULT.overheadPerMille() : perMille("--parity", parity);
        SendRequest.Parity when = parity == null && stripeChunks == null
                ? SendRequest.Parity.AUTO
                : overhead == 0 ? SendRequest.Parity.NEVER : SendRequest.Parity.ALWAYS;
        StripeLayout stripes = OrderOptions.parse(
                "--stripe and --parity",
                () -> new StripeLayout(
                        Objects.requireNonNullElse(stripeChunks, StripeLayout.DEFAULT.dataChunks()),
                        Math.max(1, overhead)));
        if (Files.notExists(path)) {
            throw new UserException(path + ": no such file or directory");
        }
        options.place(
                new Order.Upload(
                        OrderOptions.absolute(path).toString(),
                        peer,
                        when,
                        stripes,
                        streams,
                        perMille("--drill-loss", loss)),
                null,
                spec.commandLine());
    }

    private static int perMille(String option, String percent) {
        if (!percent.matches("\\d{1,2}(\\.\\d)?%?")) {
            throw new UserException(option + " " + percent + ": expected a percentage such as 10 or 2.5");
        }
        return new BigDecimal(percent.replace("%", "")).movePointRight(1).intValue();
    }
}
