package dev.shredmesh.node.host.handover;

import dev.shredmesh.node.hotpath.Baton;
import dev.shredmesh.node.hotpath.Destinations;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.platform.net.SocketLoan;
import dev.shredmesh.node.platform.net.UnixPeer;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.agrona.CloseHelper;

/**
 * {@link Predecessor} between two processes, on a connection to the control socket. The new node sends a step's byte, and
 * the old one answers. An end that is silent for 20 s is given up.
 *
 * <pre>
 * S sockets     count:4, and for each: ip_length:1 ip[16] port:2, and a byte that carries the descriptor
 * P pack        is_last:1 cache_length:4 backlog_length:4 cache backlog
 * A addresses   length:4, and the destinations that it has learned, as JSON
 * R release     a byte
 * H halt        as pack
 * D dismiss     no answer
 * </pre>
 */
public final class HandOverChannel implements Predecessor, AutoCloseable {
    public static final String COMMAND = "take-over";

    /** Of all that crosses this channel, the parcels' contents too. */
    public static final int VERSION = 1;

    private static final long SILENCE_NS = TimeUnit.SECONDS.toNanos(20);
    private static final int IP_LENGTH = 16;
    private static final int ADDRESS_LENGTH = 1 + IP_LENGTH + Character.BYTES;
    private static final int MAX_ADDRESSES_LENGTH = 1 << 18;
    private static final int PARCEL_HEADER_LENGTH = 1 + 2 * Integer.BYTES;

    private final SocketChannel channel;
    private final UnixPeer peer;
    private final ByteBuffer header = ByteBuffer.allocate(ADDRESS_LENGTH);
    private volatile boolean isWaiting;
    private volatile long sinceNs;

    public HandOverChannel(SocketChannel channel) throws IOException {
        this.channel = channel;
        this.peer = new UnixPeer(channel);
        watch();
    }

    /** The process at the other end; 0 if it is in another namespace. */
    public long peerPid() throws IOException {
        return peer.pid();
    }

    /** The old node: answers until it is dismissed, and throws if the new one goes first. */
    public void serve(Retirement retirement) throws IOException {
        Baton.Parcel parcel = new Baton.Parcel();
        for (byte step = read(1).get(); step != 'D'; step = read(1).get()) {
            switch (step) {
                case 'S' -> send(retirement.lentSockets());
                case 'P' -> {
                    retirement.pack(parcel);
                    send(parcel);
                }
                case 'A' -> {
                    byte[] json = Json.MAPPER.writeValueAsBytes(retirement.destinations());
                    write(header.clear().putInt(json.length).flip(), ByteBuffer.wrap(json));
                }
                case 'R' -> {
                    retirement.release();
                    send('R');
                }
                case 'H' -> {
                    retirement.halt(parcel);
                    send(parcel);
                }
                default -> throw new IOException("the new node asked for the unknown step " + step);
            }
        }
        retirement.dismiss();
    }

    @Override
    public List<SocketLoan.Descriptor> sockets() throws IOException {
        send('S');
        List<SocketLoan.Descriptor> sockets = new ArrayList<>();
        for (int count = read(Integer.BYTES).getInt(); count > 0; count--) {
            byte[] ip = new byte[read(ADDRESS_LENGTH).get()];
            int port = header.get(ip).getChar(1 + IP_LENGTH);
            sockets.add(new SocketLoan.Descriptor(
                    peer.receiveDescriptor(), new InetSocketAddress(InetAddress.getByAddress(ip), port)));
        }
        return sockets;
    }

    @Override
    public void pack(Baton.Parcel parcel) throws IOException {
        send('P');
        receive(parcel);
    }

    @Override
    public Destinations.Learned destinations() throws IOException {
        send('A');
        ByteBuffer json = fill(
                ByteBuffer.allocate(MAX_ADDRESSES_LENGTH), read(Integer.BYTES).getInt());
        return Json.MAPPER.readValue(json.array(), 0, json.limit(), Destinations.Learned.class);
    }

    @Override
    public void release() throws IOException {
        send('R');
        read(1);
    }

    @Override
    public void halt(Baton.Parcel parcel) throws IOException {
        send('H');
        receive(parcel);
    }

    @Override
    public void dismiss() throws IOException {
        send('D');
    }

    @Override
    public void close() {
        CloseHelper.quietClose(channel);
    }

    private void send(char step) throws IOException {
        write(header.clear().put((byte) step).flip());
    }

    private void send(List<SocketLoan.Descriptor> sockets) throws IOException {
        write(header.clear().putInt(sockets.size()).flip());
        for (SocketLoan.Descriptor socket : sockets) {
            byte[] ip = socket.requested().getAddress().getAddress();
            header.clear().put((byte) ip.length).put(ip);
            write(header.putChar(1 + IP_LENGTH, (char) socket.requested().getPort())
                    .clear());
            peer.sendDescriptor(socket.fd());
        }
    }

    private void send(Baton.Parcel parcel) throws IOException {
        header.clear().put((byte) (parcel.isLast ? 1 : 0));
        header.putInt(parcel.cache.remaining()).putInt(parcel.backlog.remaining());
        write(header.flip(), parcel.cache, parcel.backlog);
    }

    private void receive(Baton.Parcel parcel) throws IOException {
        parcel.isLast = read(PARCEL_HEADER_LENGTH).get() != 0;
        fill(parcel.cache, header.getInt());
        fill(parcel.backlog, header.getInt());
    }

    private ByteBuffer read(int length) throws IOException {
        return fill(header, length);
    }

    private ByteBuffer fill(ByteBuffer buffer, int length) throws IOException {
        if (length < 0 || length > buffer.capacity()) {
            throw new IOException("a parcel of " + length + " bytes");
        }
        beginWait();
        for (buffer.clear().limit(length); buffer.hasRemaining(); ) {
            if (channel.read(buffer) < 0) {
                throw new EOFException("the connection was closed");
            }
        }
        isWaiting = false;
        return buffer.flip();
    }

    private void write(ByteBuffer... buffers) throws IOException {
        beginWait();
        for (ByteBuffer buffer : buffers) {
            while (buffer.hasRemaining()) {
                channel.write(buffers);
            }
        }
        isWaiting = false;
    }

    private void beginWait() {
        sinceNs = System.nanoTime();
        isWaiting = true;
    }

    private void watch() {
        if (isWaiting && System.nanoTime() - sinceNs > SILENCE_NS) {
            close();
        } else if (channel.isOpen()) {
            CompletableFuture.delayedExecutor(1, TimeUnit.SECONDS, Runnable::run)
                    .execute(this::watch);
        }
    }
}
