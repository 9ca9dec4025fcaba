/** What every feature runs on: settings, sockets, threads, the control socket and telemetry. It knows no feature. */
@NullMarked
package dev.shredmesh.node.platform;

import org.jspecify.annotations.NullMarked;
