/** Files of datagrams: pcap, pcapng and .shreds, plain or gzipped, read and written as streams. */
@NullMarked
package dev.shredmesh.wire.capture;

import org.jspecify.annotations.NullMarked;
