# Inputs and parts. With s3:// locations this volume is not needed.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: pepfleet-data
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests: {storage: 500Gi}
