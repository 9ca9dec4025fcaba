package dev.shredmesh.node.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.platform.net.LibC;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Tells systemd that the node is ready, and feeds its watchdog while every thread makes progress. Elsewhere it does nothing. */
final class Systemd {
    private final @Nullable String socket = System.getenv("NOTIFY_SOCKET");
    private boolean hasWarned;
    private @Nullable Host watched;

    boolean isPresent() {
        return socket != null;
    }

    /** The service goes on in another process, which feeds the watchdog from now on. */
    void passTo(long pid) {
        send("MAINPID=" + pid + "\nWATCHDOG=1");
    }

    void onReady(Host host) {
        if (socket != null && !host.equals(watched)) {
            watched = host;
            send("READY=1");
            host.threads()
                    .everySecond(() -> send((host.threads().stalled().isEmpty() ? "WATCHDOG=1\n" : "") + "STATUS="
                            + host.hotPath().status().summary()));
        }
    }

    synchronized void send(String state) {
        try {
            if (socket != null) {
                LibC.sendUnixDatagram(socket.replaceFirst("^@", "\0"), state.getBytes(UTF_8));
            }
        } catch (IOException e) {
            if (!hasWarned) {
                hasWarned = true;
                LoggerFactory.getLogger(Systemd.class).warn("NOTIFY_SOCKET={}: {}", socket, e.getMessage());
            }
        }
    }
}
