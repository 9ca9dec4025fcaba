package dev.shredmesh.node.platform.net;

import java.io.IOException;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.nio.channels.DatagramChannel;
import java.nio.channels.MembershipKey;
import java.util.ArrayList;
import java.util.List;

/** Keeps a portable socket in its group. It knows a new interface by its index, or by having missed the old one. */
final class NioMembership implements Attachment {
    private final DatagramChannel channel;
    private final Group group;
    private final List<MembershipKey> keys = new ArrayList<>();
    private int joinedIndex;

    NioMembership(DatagramChannel channel, Group group) {
        this.channel = channel;
        this.group = group;
    }

    @Override
    public void renew() throws IOException {
        int former = joinedIndex;
        joinedIndex = 0;
        NetworkInterface device = Devices.named(group.device());
        if (device.getIndex() != former) {
            keys.forEach(NioMembership::drop);
            keys.removeIf(key -> !key.isValid());
            if (keys.stream().anyMatch(key -> key.networkInterface().equals(device))) {
                throw new IOException(
                        device.getName() + " was made again, and without epoll only a restart can join it");
            }
            join(device);
        }
        joinedIndex = device.getIndex();
    }

    private void join(NetworkInterface device) throws IOException {
        InetAddress address = group.address().getAddress();
        try {
            if (group.senders().isEmpty()) {
                keys.add(channel.join(address, device));
            }
            for (InetAddress sender : group.senders()) {
                keys.add(channel.join(address, device, sender));
            }
        } catch (UnsupportedOperationException e) {
            throw new IOException("this system has no source-specific multicast", e);
        }
    }

    @SuppressWarnings("AssertionFailureIgnored") // It is how the JDK says that the interface has gone.
    private static void drop(MembershipKey key) {
        try {
            key.drop();
        } catch (AssertionError gone) {
            // The key stays valid, and the JDK would hand it back instead of joining.
        }
    }
}
