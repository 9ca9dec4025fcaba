package dev.shredmesh.node.cli.capture;

import dev.shredmesh.wire.capture.CaptureReader;
import java.io.PrintWriter;

/** What a reader passed over, in words. */
final class CaptureNotes {
    private CaptureNotes() {}

    static void warn(CaptureReader capture, PrintWriter err) {
        capture.skipped()
                .forEach((skip, count) -> err.println(
                        "warning: skipped " + count + (count == 1 ? " packet: " : " packets: ") + skip.description()));
        if (capture.isCut()) {
            err.println("warning: the capture ends in the middle of a record; all before it was read");
        }
        err.flush();
    }
}
