package dev.shredmesh.node.cli.capture;

import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.capture.CaptureReader;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.UnsupportedAddressTypeException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code replay}. */
@Command(name = "replay", description = "Sends the datagrams of a capture, at its recorded pace where it has one.")
public final class ReplayCommand implements Runnable {
    /** After a longer stall the replay goes on from where it is: catching up would be a burst that the capture never had. */
    private static final long MAX_LAG_NS = TimeUnit.MILLISECONDS.toNanos(20);

    @Parameters(paramLabel = "FILE", description = "pcap, pcapng or .shreds, plain or gzipped.")
    private Path file;

    @Option(names = "--to", required = true, paramLabel = "HOST:PORT", description = "Where to send.")
    private String to;

    @Option(
            names = "--rate",
            paramLabel = "N",
            description =
                    "Datagrams a second, in place of the recorded pace; 0 for no limit. Where the capture has no times: "
                            + Timetable.DEFAULT_RATE + ".")
    private @Nullable Long rate;

    @Spec
    private CommandLine.Model.CommandSpec spec;

    private long sent;

    @Override
    public void run() {
        if (rate != null && rate < 0) {
            throw new UserException("--rate " + rate + ": expected datagrams a second, or 0 for no limit");
        }
        InetSocketAddress destination = destination();
        try (CaptureReader capture = CaptureReader.open(file);
                DatagramChannel socket = DatagramChannel.open()) {
            long startNs = System.nanoTime();
            replay(capture, socket, destination);
            CaptureNotes.warn(capture, spec.commandLine().getErr());
            if (sent == 0) {
                throw new IOException("it holds no UDP datagram");
            }
            double seconds = (double) (System.nanoTime() - startNs) / 1e9;
            spec.commandLine()
                    .getOut()
                    .println(String.format(Locale.ROOT, "Sent %d datagrams to %s in %.3f s", sent, to, seconds));
        } catch (IOException e) {
            throw UserException.of(sent == 0 ? file : file + ", after " + sent + " datagrams", e);
        }
    }

    private void replay(CaptureReader capture, DatagramChannel socket, InetSocketAddress destination)
            throws IOException {
        Timetable pace = new Timetable(rate == null ? OptionalLong.empty() : OptionalLong.of(rate));
        ByteBuffer datagram = ByteBuffer.allocateDirect(1 << 16);
        long startNs = System.nanoTime();
        while (capture.next()) {
            capture.buffer().getBytes(capture.offset(), datagram.clear(), capture.length());
            long dueNs = startNs + pace.dueNs(capture.timeNs());
            long lagNs = System.nanoTime() - dueNs;
            startNs += sent == 0 ? lagNs : Math.max(0, lagNs - MAX_LAG_NS);
            for (; lagNs < 0; lagNs = System.nanoTime() - dueNs) {
                LockSupport.parkNanos(-lagNs);
            }
            send(socket, datagram.flip(), destination);
        }
    }

    /** The socket is not connected, so a port where nobody listens is no error. */
    private void send(DatagramChannel socket, ByteBuffer datagram, InetSocketAddress destination) {
        try {
            socket.send(datagram, destination);
            sent++;
        } catch (IOException e) {
            throw UserException.of("sending datagram " + (sent + 1) + " to " + to, e);
        } catch (UnsupportedAddressTypeException e) {
            throw new UserException("--to " + to + ": this host has no IPv6", e);
        }
    }

    private InetSocketAddress destination() {
        try {
            return HostPort.parse(to).resolve();
        } catch (IllegalArgumentException e) {
            throw new UserException("--to " + to + ": " + e.getMessage(), e);
        } catch (UnknownHostException e) {
            throw new UserException("--to " + to + ": the name does not resolve", e);
        }
    }
}
