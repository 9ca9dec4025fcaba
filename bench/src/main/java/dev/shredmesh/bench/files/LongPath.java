package dev.shredmesh.bench.files;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** Two network namespaces, joined by a delay line and losing packets by nftables. It needs root. Closing it ends all that runs in them. */
final class LongPath implements AutoCloseable {
    final End near;
    final End far;

    private final List<Process> processes = new CopyOnWriteArrayList<>();

    /** One namespace, whose tap device has the same name. */
    final class End {
        final String ip;

        private final String name;

        private End(String name, String ip) {
            this.name = name;
            this.ip = ip;
        }

        Process start(ProcessBuilder builder) throws IOException {
            builder.command().addAll(0, List.of("ip", "netns", "exec", name));
            Process process =
                    builder.redirectError(ProcessBuilder.Redirect.INHERIT).start();
            processes.add(process);
            return process;
        }

        void sh(String script) throws IOException, InterruptedException {
            Workspace.output(new ProcessBuilder("ip", "netns", "exec", name, "bash", "-ec", script));
        }

        private void join(End other, int mtu) throws IOException, InterruptedException {
            Workspace.output(new ProcessBuilder("sh", "-ec", """
ip netns add %1$s
timeout 5 sh -c 'until [ -e /sys/class/net/%1$s ]; do sleep 0.1; done'
ip link set %1$s netns %1$s
""".formatted(name)));
            sh("""
ip link set lo up; ip addr add %2$s/32 dev %1$s; ip link set %1$s mtu %4$d txqueuelen 10000 up; ip route add %3$s dev %1$s
echo bbr >/proc/sys/net/ipv4/tcp_congestion_control; echo 1 >/proc/sys/net/ipv4/tcp_no_metrics_save
nft 'table ip path { chain loss { type filter hook prerouting priority -450; }; }'
""".formatted(name, ip, other.ip, mtu));
        }
    }

    LongPath() {
        String id = "sm" + ProcessHandle.current().pid();
        near = new End(id + "a", "198.18.1.1");
        far = new End(id + "b", "198.18.2.1");
    }

    void build(Path delayLine, int roundTripMs, int mtu) throws IOException, InterruptedException {
        // A namespace outlives an interrupted run.
        Runtime.getRuntime().addShutdownHook(new Thread(this::close));
        processes.add(new ProcessBuilder(delayLine.toString(), near.name, far.name, Integer.toString(roundTripMs / 2))
                .inheritIO()
                .start());
        near.join(far, mtu);
        far.join(near, mtu);
    }

    /** Makes the way out a bottleneck, with a queue of 20 ms. */
    void narrow(int megabits) throws IOException, InterruptedException {
        near.sh("tc qdisc add dev %s root tbf rate %dmbit burst 64k latency 20ms".formatted(near.name, megabits));
    }

    /** In each direction. */
    void lose(double percent) throws IOException, InterruptedException {
        for (End end : List.of(near, far)) {
            end.sh("nft flush chain ip path loss");
            if (percent > 0) {
                end.sh("nft add rule ip path loss iifname %s numgen random mod 10000 lt %d drop"
                        .formatted(end.name, Math.round(100 * percent)));
            }
        }
    }

    @Override
    public synchronized void close() {
        processes.forEach(process -> process.destroyForcibly().onExit().join());
        for (End end : List.of(near, far)) {
            try {
                new ProcessBuilder("ip", "netns", "delete", end.name)
                        .start()
                        .onExit()
                        .join();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
