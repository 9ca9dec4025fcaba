package dev.shredmesh.node.platform.net;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;

/**
 * A multicast group to hear on one interface.
 *
 * @param senders the only ones asked for, in a source-specific join; empty for any
 */
public record Group(InetSocketAddress address, List<InetAddress> senders, String device) {}
