package dev.shredmesh.bench.files;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;

/** The far end of a plain TCP stream. For each line of its input, it pipes one connection into that shell command, and prints a line. */
final class TcpSink {
    static final int PORT = 7000;

    private TcpSink() {}

    public static void main(String[] address) throws IOException, InterruptedException {
        BufferedReader commands = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        try (ServerSocket server = new ServerSocket(PORT, 1, InetAddress.getByName(address[0]))) {
            for (String command = commands.readLine(); command != null; command = commands.readLine()) {
                Process taker = new ProcessBuilder("sh", "-c", command).start();
                System.out.println("ready");
                try (Socket socket = server.accept();
                        OutputStream pipe = taker.getOutputStream()) {
                    byte[] bytes = new byte[1 << 16];
                    for (int count = socket.getInputStream().read(bytes);
                            count > 0;
                            count = socket.getInputStream().read(bytes)) {
                        pipe.write(bytes, 0, count);
                    }
                }
                System.out.println(taker.waitFor());
            }
        }
    }
}
