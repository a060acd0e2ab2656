using MongoDB.Bson;
using MongoRepo.Errors;
using MongoRepo.Lifecycle;
using MongoRepo.Mapping.Instances;

namespace MongoRepo.Operations.Saving.Collect;

/// <summary>
/// One save's hold on the instances that it gives ids and versions to. A save that meets an instance of another
/// lets go of its own, waits, and collects again; it then finds that instance as the other has left it.
/// </summary>
internal sealed class SaveTurn(MongoRuntime runtime, int capacity) : IDisposable
{
    // A waiter that is in a transaction or a callback holds something itself, and so could be waited for in turn.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    // The saves whose callbacks this flow runs in. Waiting for one of them would never end.
    private static readonly AsyncLocal<SaveTurn[]?> Callers = new();

    private readonly List<object> _held = new(capacity);
    private HashSet<object>? _borrowed;
    private (Task Ended, Type Entity, bool IsTransaction)? _obstacle;

    private InstanceClaims Claims => runtime.Claims;

    public EntityState? StateOf(object instance) => runtime.Mapping.States.Find(instance);

    /// <summary>Takes an instance. Where it cannot, all are given up, and <see cref="Wait"/> has to follow.</summary>
    /// <param name="instance">The entity.</param>
    /// <param name="wasHeld">Whether this save had it already.</param>
    public bool TryClaim(object instance, out bool wasHeld)
    {
        var holder = Claims.Claim(instance, this);
        wasHeld = holder == this;
        if (holder is null)
        {
            _held.Add(instance);
        }
        else if (IsCaller(holder))
        {
            wasHeld = !(_borrowed ??= new(ReferenceEqualityComparer.Instance)).Add(instance);
        }

        return IsFree(instance, holder);
    }

    /// <summary>
    /// Whether no other save has touched an instance since it had this state. If one has, it is as for
    /// <see cref="TryClaim"/>.
    /// </summary>
    public bool IsUndisturbed(object instance, EntityState? seen) => IsFree(instance, Claims.HolderOf(instance))
        && (ReferenceEquals(StateOf(instance), seen) || GiveWayTo(Task.CompletedTask, instance, isTransaction: false));

    public async ValueTask Wait(Call call)
    {
        var (ended, entity, isTransaction) = _obstacle!.Value;
        var couldDeadlock = isTransaction || runtime.Ambient.Transaction is not null || Callers.Value is not null;
        try
        {
            await call.Await(ended, couldDeadlock ? Patience : Timeout.InfiniteTimeSpan).ConfigureAwait(false);
        }
        catch (TimeoutException)
        {
            throw new TransactionUsageException(
                $"This instance of {entity.Display()} is being saved by other work, which has not ended within " +
                $"{Patience.TotalSeconds} seconds and may be waiting for this one. Give each its own instance.");
        }
    }

    public ValueTask RunCallbacks(CallbackList callbacks, object entity, Call call, BsonDocument? document = null) =>
        callbacks.Any ? RunCallbacksAsCaller(callbacks, entity, call, document) : default;

    /// <summary>Runs work that may reach the application's callbacks, and so a save of the same instances.</summary>
    public async ValueTask RunAsCaller(Func<ValueTask> work)
    {
        Callers.Value = [.. Callers.Value ?? [], this];
        await work().ConfigureAwait(false);
    }

    /// <summary>Lets other saves have the instances.</summary>
    public void Dispose() => Claims.Release(this, _held);

    private static bool IsCaller(SaveTurn holder) => Callers.Value?.Contains(holder) == true;

    private ValueTask RunCallbacksAsCaller(CallbackList callbacks, object entity, Call call, BsonDocument? document) =>
        RunAsCaller(() => callbacks.Run(entity, call, document));

    private bool IsFree(object instance, SaveTurn? holder)
    {
        if (holder is not null && holder != this && !IsCaller(holder))
        {
            return GiveWayTo(Claims.ReleaseAndAwait(this, _held, instance), instance, isTransaction: false);
        }

        // The rollback of another transaction would take the instance's id and version back.
        return StateOf(instance)?.SavedIn is not { Ended.IsCompleted: false } open
            || runtime.Ambient.Scope?.IsWithin(open) == true
            || GiveWayTo(open.Ended, instance, isTransaction: true);
    }

    private bool GiveWayTo(Task ended, object instance, bool isTransaction)
    {
        Claims.Release(this, _held);
        _borrowed = null;
        _obstacle = (ended, instance.GetType(), isTransaction);
        return false;
    }
}
