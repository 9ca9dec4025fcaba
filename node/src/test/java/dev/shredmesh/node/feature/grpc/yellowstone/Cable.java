package dev.shredmesh.node.feature.grpc.yellowstone;

import dev.shredmesh.node.platform.thread.Threads;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import org.agrona.CloseHelper;

/** Carries TCP connections to a port on loopback, until it is cut. */
final class Cable implements AutoCloseable {
    private final ServerSocket listener = new ServerSocket(0, 16, InetAddress.getLoopbackAddress());
    private final List<Socket> sockets = new ArrayList<>();
    private boolean isCut;

    Cable(int serverPort) throws IOException {
        Threads.daemons("cable").newThread(() -> accept(serverPort)).start();
    }

    int port() {
        return listener.getLocalPort();
    }

    synchronized void cut() {
        isCut = true;
        CloseHelper.quietCloseAll(sockets);
        sockets.clear();
    }

    synchronized void mend() {
        isCut = false;
    }

    @Override
    public void close() throws IOException {
        listener.close();
        cut();
    }

    private void accept(int serverPort) {
        while (!listener.isClosed()) {
            Socket client = null;
            try {
                client = listener.accept();
                join(client, serverPort);
            } catch (IOException refused) {
                CloseHelper.quietClose(client);
            }
        }
    }

    private synchronized void join(Socket client, int serverPort) throws IOException {
        if (isCut) {
            client.close();
            return;
        }
        Socket server = new Socket(listener.getInetAddress(), serverPort);
        sockets.addAll(List.of(client, server));
        carry(client, server);
        carry(server, client);
    }

    private static void carry(Socket from, Socket to) {
        Runnable pump = () -> {
            try (from;
                    to) {
                from.getInputStream().transferTo(to.getOutputStream());
            } catch (IOException cut) {
                // Both ends are closed now.
            }
        };
        Threads.daemons("cable").newThread(pump).start();
    }
}
