package dev.shredmesh.node.cli.file;

import dev.shredmesh.node.feature.file.TransferRow;
import dev.shredmesh.transfer.file.engine.Placement;
import dev.shredmesh.transfer.file.engine.Sizes;
import dev.shredmesh.transfer.file.engine.TransferStatus;
import java.time.Duration;
import java.util.Locale;
import java.util.StringJoiner;

/** A transfer's state in words. */
final class ProgressText {
    private static final int BAR_CELLS = 16;

    private ProgressText() {}

    static String bar(TransferStatus status) {
        int full = TransferRow.percentOf(status) * BAR_CELLS / 100;
        Long left = status.secondsLeft();
        return "[%s%s] %s  %s/s  %s  %s"
                .formatted(
                        "#".repeat(full),
                        "-".repeat(BAR_CELLS - full),
                        TransferRow.progressOf(status),
                        Sizes.format(status.bytesPerSec()),
                        left == null ? status.state().label() : clock(left) + " left",
                        TransferRow.peersOf(status));
    }

    static String summary(TransferStatus status) {
        StringJoiner lines = new StringJoiner("\n");
        String size = Sizes.format(status.totalBytes());
        if (Placement.ALREADY_THERE.equals(status.message())) {
            lines.add("%s (%s) is %s".formatted(status.name(), size, status.message()));
        } else {
            lines.add(String.format(
                    Locale.ROOT,
                    "%s: %s verified in %.1f s, %s/s",
                    status.name(),
                    size,
                    status.elapsedMs() / 1000.0,
                    Sizes.format(status.bytesPerSec())));
            if (status.message() != null) {
                lines.add("  note      " + status.message());
            }
            if (status.resumedBytes() > 0) {
                lines.add("  resumed   " + Sizes.format(status.resumedBytes()));
            }
        }
        if (status.repairedChunks() > 0) {
            lines.add("  repaired  " + status.repairedChunks() + " chunks from parity");
        }
        return lines.add("  peers     " + TransferRow.peersOf(status))
                .add("  path      " + status.path())
                .add("  root      " + status.root())
                .toString();
    }

    private static String clock(long seconds) {
        Duration time = Duration.ofSeconds(seconds);
        return time.toHours() > 0
                ? String.format(Locale.ROOT, "%d:%02d:%02d", time.toHours(), time.toMinutesPart(), time.toSecondsPart())
                : String.format(Locale.ROOT, "%d:%02d", time.toMinutes(), time.toSecondsPart());
    }
}
