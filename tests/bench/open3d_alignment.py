"""Open3D's recipe for laying a scan on a mesh: FPFH features, RANSAC, then point-to-plane ICP."""
import numpy as np
import open3d

REGISTRATION = open3d.pipelines.registration
NEAR = open3d.geometry.KDTreeSearchParamHybrid
CELLS = 40  # voxels along the mesh's diagonal


def features(cloud, voxel):
    small = cloud.voxel_down_sample(voxel)
    small.estimate_normals(NEAR(2 * voxel, 30))
    return small, REGISTRATION.compute_fpfh_feature(small, NEAR(5 * voxel, 100))


def align(points, vertices, triangles):
    """The 4 x 4 matrix from the points to the mesh."""
    vectors = open3d.utility.Vector3dVector
    mesh = open3d.geometry.TriangleMesh(vectors(vertices), open3d.utility.Vector3iVector(triangles))
    voxel = np.linalg.norm(np.ptp(vertices, axis=0)) / CELLS
    target = mesh.sample_points_uniformly(100_000, use_triangle_normal=True)
    scan = open3d.geometry.PointCloud(vectors(points))
    rough = scan.voxel_down_sample(voxel / 3)
    rough.normals = vectors(np.asarray(rough.points) - rough.get_center())  # only their side counts
    (few, own), (places, theirs) = features(rough, voxel), features(target, voxel)
    pose = REGISTRATION.registration_ransac_based_on_feature_matching(
        few, places, own, theirs, True, 1.5 * voxel,
        REGISTRATION.TransformationEstimationPointToPoint(False), 3,
        [REGISTRATION.CorrespondenceCheckerBasedOnEdgeLength(0.9),
         REGISTRATION.CorrespondenceCheckerBasedOnDistance(1.5 * voxel)],
        REGISTRATION.RANSACConvergenceCriteria(100_000, 0.999)).transformation
    for cloud, reach in (few, 1.5 * voxel), (scan, 0.4 * voxel):
        pose = REGISTRATION.registration_icp(
            cloud, target, reach, pose,
            REGISTRATION.TransformationEstimationPointToPlane()).transformation
    return np.array(pose)


def distances(points, vertices, triangles):
    """Unsigned, in single precision."""
    scene = open3d.t.geometry.RaycastingScene()
    tensor = open3d.core.Tensor
    scene.add_triangles(tensor(np.float32(vertices)), tensor(np.uint32(triangles)))
    return scene.compute_distance(tensor(np.float32(points))).numpy()
