/**
 * UDP sockets that move datagrams in batches with no allocation. On Linux: Netty's epoll loop, with recvmmsg,
 * sendmmsg and GSO straight on our own buffers. Elsewhere: NIO.
 */
@NullMarked
package dev.shredmesh.node.platform.net;

import org.jspecify.annotations.NullMarked;
