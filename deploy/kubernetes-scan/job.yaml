# One pod for each shard of an archive. kustomization.yaml says which archive, and how many shards.
apiVersion: batch/v1
kind: Job
metadata:
  name: piserve-scan
spec:
  completionMode: Indexed
  # A shard whose pod dies is run again, and one that keeps failing does not stop the others.
  backoffLimitPerIndex: 5
  podFailurePolicy:
    rules:
      # An eviction is not the shard's fault, so it does not count.
      - action: Ignore
        onPodConditions: [{ type: DisruptionTarget, status: "True" }]
  template:
    metadata:
      labels: { app: piserve, role: scan }
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      # Kubernetes would otherwise add variables named PISERVE_* for the Service.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: piserve
          image: piserve
          args:
            - stats
            - --archive=$(ARCHIVE)
            - --length=4
            - --shard=$(JOB_COMPLETION_INDEX)/$(SHARDS)
            - -o
            - $(PARTS)/$(JOB_COMPLETION_INDEX).part
          env:
            # Each thread needs memory, and with no CPU limit the default is all the node's cores.
            - name: PISERVE_THREADS
              valueFrom:
                resourceFieldRef: { resource: requests.cpu }
          envFrom:
            - secretRef: { name: piserve-bucket, optional: true }
          resources:
            requests: { cpu: "2", memory: 512Mi }
            limits: { memory: 512Mi }
          terminationMessagePolicy: FallbackToLogsOnError
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
