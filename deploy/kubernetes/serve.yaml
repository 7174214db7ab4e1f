# Small replicas that answer requests. The autoscaler sets their number.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: piserve-serve
spec:
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels: { app: piserve, role: serve }
  template:
    metadata:
      labels: { app: piserve, role: serve }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "3141" }
    spec:
      automountServiceAccountToken: false
      # Kubernetes would otherwise add variables named PISERVE_* for the Service.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      volumes:
        - name: secrets
          projected:
            # Where both have a key, the later source wins.
            sources:
              - configMap: { name: piserve-no-token }
              - secret: { name: piserve }
      containers:
        - name: piserve
          image: piserve
          args: [serve, --role, serve, --warm-digits, 1M, --log-format, json]
          env:
            # Each thread needs memory, and with no CPU limit the default is all the node's cores.
            - name: PISERVE_THREADS
              valueFrom:
                resourceFieldRef: { resource: requests.cpu }
            - { name: PISERVE_DATABASE_URL_FILE, value: /run/secrets/piserve/PISERVE_DATABASE_URL }
            - { name: PISERVE_ADMIN_TOKEN_FILE, value: /run/secrets/piserve/PISERVE_ADMIN_TOKEN }
          volumeMounts:
            - { name: secrets, mountPath: /run/secrets/piserve, readOnly: true }
          ports:
            - { name: http, containerPort: 3141 }
          resources:
            requests: { cpu: 250m, memory: 256Mi }
            limits: { memory: 256Mi }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 1
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 3
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 2
          # The Service needs a moment to stop sending requests here.
          lifecycle:
            preStop:
              exec: { command: [sleep, "5"] }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: piserve-serve
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: piserve-serve }
  minReplicas: 2
  maxReplicas: 8
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: piserve-serve
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: piserve, role: serve }
