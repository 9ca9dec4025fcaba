package dev.shredmesh.transfer.link.tunnel;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.transfer.link.SimulatedLoop;
import dev.shredmesh.transfer.link.packet.Context;
import dev.shredmesh.transfer.link.packet.PacketHandler;
import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.transfer.link.packet.Port;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.metric.Metrics;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;

/** Datagrams between simulated hosts, with delay, seeded loss and NATs that filter as Linux masquerading does. */
final class Internet {
    final SimulatedLoop loop = new SimulatedLoop();
    final SplittableRandom random;
    final List<Flight> log = new ArrayList<>();
    double loss;
    /** Sees each packet with its public addresses. */
    Predicate<Flight> drop = flight -> false;

    private final Map<InetSocketAddress, Socket> byPublicAddress = new HashMap<>();
    private final Set<List<InetSocketAddress>> holes = new HashSet<>();

    enum Nat {
        NONE,
        CONE,
        SYMMETRIC
    }

    @SuppressWarnings("ArrayRecordComponent")
    record Flight(InetSocketAddress from, InetSocketAddress to, PacketType type, long id, byte[] body, long atNs) {
        boolean joins(InetAddress one, InetAddress other) {
            return Set.of(one, other).equals(new HashSet<>(List.of(from.getAddress(), to.getAddress())));
        }
    }

    final class Socket implements Port {
        InetSocketAddress address;
        Nat nat;
        PacketHandler handler = (from, type, id, body) -> false;
        long delayNs = 10_000_000;
        boolean isDead;
        private final Map<InetSocketAddress, InetSocketAddress> mappings = new HashMap<>();

        private Socket(InetSocketAddress address, Nat nat) {
            this.address = address;
            this.nat = nat;
            byPublicAddress.put(address, this);
        }

        /** Its NAT has a new public address, and has forgotten every mapping. */
        void moveTo(String ip) {
            byPublicAddress.remove(address);
            address = new InetSocketAddress(ip, address.getPort());
            byPublicAddress.put(address, this);
        }

        @Override
        public void send(InetSocketAddress to, PacketType type, long id, ByteBuf body) {
            if (isDead) {
                return;
            }
            InetSocketAddress from = nat != Nat.SYMMETRIC
                    ? address
                    : mappings.computeIfAbsent(
                            to, unused -> new InetSocketAddress(address.getAddress(), 40_000 + byPublicAddress.size()));
            byPublicAddress.put(from, this);
            holes.add(List.of(from, to));
            Flight flight = new Flight(from, to, type, id, ByteBufUtil.getBytes(body), loop.nowNs());
            log.add(flight);
            if (random.nextDouble() >= loss && !drop.test(flight)) {
                Socket target = byPublicAddress.get(to);
                loop.schedule(delayNs + (target == null ? 0 : target.delayNs), () -> deliver(flight));
            }
        }
    }

    Internet(long seed) {
        random = new SplittableRandom(seed);
    }

    Socket socket(String ip, int port, Nat nat) {
        return new Socket(new InetSocketAddress(ip, port), nat);
    }

    Context context(Signer identity, Metrics metrics) {
        return new Context(
                identity,
                Ed25519.fastest().newVerifier(),
                loop,
                random.split(),
                () -> 1_800_000_000_000L + loop.nowNs() / 1_000_000,
                metrics);
    }

    Identity identity() {
        byte[] seed = new byte[Identity.SEED_LENGTH];
        random.nextBytes(seed);
        return Identity.fromSeed(seed);
    }

    void run(double seconds) {
        loop.runFor(Duration.ofMillis((long) (seconds * 1000)));
    }

    void until(BooleanSupplier condition, int seconds) {
        assertThat(loop.runUntil(condition, Duration.ofSeconds(seconds)))
                .as("within %d s", seconds)
                .isTrue();
    }

    long count(PacketType type) {
        return log.stream().filter(flight -> flight.type == type).count();
    }

    /** Past every NAT and filter, as from a spoofed address. */
    void inject(Flight flight) {
        Packets.dispatch(
                flight.from,
                Packets.write(Packets.body(), flight.type, flight.id, Unpooled.wrappedBuffer(flight.body)),
                byPublicAddress.get(flight.to).handler);
    }

    private void deliver(Flight flight) {
        Socket target = byPublicAddress.get(flight.to);
        if (target != null
                && !target.isDead
                && (target.nat == Nat.NONE || holes.contains(List.of(flight.to, flight.from)))) {
            inject(flight);
        }
    }
}
