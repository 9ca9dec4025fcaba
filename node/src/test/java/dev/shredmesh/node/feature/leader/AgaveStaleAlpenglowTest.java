package dev.shredmesh.node.feature.leader;

import dev.shredmesh.node.fixture.agave.OnAgave;
import dev.shredmesh.node.fixture.agave.Shape;

@OnAgave(Shape.ONE_ALPENGLOW)
class AgaveStaleAlpenglowTest extends PastStaleSources {}
