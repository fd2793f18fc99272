"""An ordinary OpenSeesPy model: a simply supported steel girder of assumed size, in kN and m."""

import openseespy.opensees as ops

SPAN, ELEMENTS = 24.0, 8
AREA, MODULUS, INERTIA = 0.06, 2.1e8, 0.032

ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)
for tag in range(1, ELEMENTS + 2):
    ops.node(tag, SPAN * (tag - 1) / ELEMENTS, 0.0)
ops.fix(1, 1, 1, 0)
ops.fix(ELEMENTS + 1, 0, 1, 0)
ops.geomTransf("Linear", 1)
for tag in range(1, ELEMENTS + 1):
    ops.element("elasticBeamColumn", tag, tag, tag + 1, AREA, MODULUS, INERTIA, 1)
